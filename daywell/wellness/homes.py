"""What a home's sensors did not see: much of a day, someone who was out, and a room whose sensor has stopped."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from daywell.core.catalogue import Catalogue
from daywell.params.wellness import MOST_LEARNING_DAYS
from daywell.wellness.gaps import TOLD_DAYS, usual
from daywell.wellness.records import Calendar
from daywell.wellness.wording import day_name

_IN = "minutes_in_"
_LONG_OUT, _LONGER_THAN_USUAL = 10 * 60, 6 * 60
_STILL_ABOUT = 0.4
"""With this share of their usual firings, somebody is about, so a room with none has a dead sensor or is not used."""
_REGULAR_DAYS, _REGULAR_SHARE = 14, 0.9
_LEAST_DAYS = 5
_NEARLY_EMPTY = 0.3
"""Of the firings of the second busiest day so far."""


class HomeGaps(NamedTuple):
    misleading: np.ndarray
    """Which values tell of the gap, and not of the person."""
    unseen: dict[int, str]
    """The reason of each row of which the home saw too little."""
    partly_seen: dict[int, list[str]]
    not_learnt: list[int]
    """Rows of the first weeks on which the house was nearly empty."""


def home_gaps(values: pd.DataFrame, calendar: Calendar, catalogue: Catalogue) -> HomeGaps:
    firings = _series(values, "firings")
    if firings.empty:
        return HomeGaps(np.zeros(len(values), bool), {}, {}, [])
    entries = {name: catalogue.describe(name) for name in values.measure.unique()}
    by_room = values.measure.isin([name for name, one in entries.items() if _follows_rooms(name, one.family)])
    movement = values[values.measure.isin([name for name, one in entries.items() if one.family == "movement"])]

    absent, silent = _absences(values, calendar), _silent_rooms(values, firings, calendar, catalogue)
    # A dead sensor gives its room's time to the others. Several unused rooms may be someone who stays in bed.
    misleading = by_room & values.row.isin([*absent, *(row for row, rooms in silent.items() if len(rooms) == 1)])
    # Nor is a room's lack of minutes learnt, or its sensor's return would be odd for weeks.
    misleading |= by_room & (values.value == 0) & values.measure.str.startswith(_IN) & values.row.isin(firings.row)
    for _, own in movement.sort_values("row").groupby("measure"):
        # Someone who was restless before they left was still restless.
        misleading[own.index[own.row.isin(list(absent)) & ~(own.value > usual(own, calendar))]] = True
    whole = calendar.marked(firings.row)
    begun = calendar.marked(values.row[values.measure.isin(["night_firings", "night_door_openings"])])
    broken_off = np.flatnonzero(begun & ~whole & (calendar.last_marked(whole) >= 0)).tolist()
    unseen = dict.fromkeys(broken_off, "the sensors at home were silent for much of the day") | absent
    partly_seen = {row: rooms for row, rooms in silent.items() if row not in unseen}
    return HomeGaps(misleading.to_numpy(), unseen, partly_seen, _nearly_empty(firings, calendar))


def _follows_rooms(name: str, family: str) -> bool:
    return name == "first_movement" or (name.startswith("minutes_") and not family)


def _absences(values: pd.DataFrame, calendar: Calendar) -> dict[int, str]:
    """Days mostly spent out of the house, by someone who seldom spends them so."""
    out = _series(values, "minutes_out_of_house")
    out = out[(out.value >= _LONG_OUT) & (out.value >= usual(out, calendar, 0.5) + _LONGER_THAN_USUAL)]
    return {
        row: f"out of the house for {minutes / 60:.0f} hours" for row, minutes in zip(out.row, out.value, strict=True)
    }


def _nearly_empty(firings: pd.DataFrame, calendar: Calendar) -> list[int]:
    """With no baseline yet to find them odd, a stay in hospital would be learnt as usual, and life after it as not."""
    first_weeks = firings.groupby(calendar.person[firings.row]).head(MOST_LEARNING_DAYS)
    days = first_weeks.value.groupby(calendar.person[first_weeks.row]).expanding(2)
    busy = days.apply(lambda so_far: np.sort(so_far)[-2], raw=True).droplevel(0).reindex(first_weeks.index)
    return first_weeks.row[first_weeks.value < _NEARLY_EMPTY * busy].tolist()


def _silent_rooms(
    values: pd.DataFrame, firings: pd.DataFrame, calendar: Calendar, catalogue: Catalogue
) -> dict[int, list[str]]:
    """Rooms that were used nearly every day, and in which nothing fires though somebody moves about in the others."""
    seen, found = calendar.marked(firings.row), defaultdict(list)
    about = calendar.marked(firings.row[firings.value >= _STILL_ABOUT * usual(firings, calendar)])
    days = calendar.count_within(seen, _REGULAR_DAYS)
    for name in sorted(name for name in values.measure.unique() if name.startswith(_IN)):
        if name not in catalogue.entries:
            used = seen & calendar.marked(values.row[(values.measure == name) & (values.value > 0)])
            last = calendar.last_marked(used)
            regular = (days >= _LEAST_DAYS) & (calendar.count_within(used, _REGULAR_DAYS) >= _REGULAR_SHARE * days)
            recent = (last >= 0) & (np.arange(len(calendar)) - last <= TOLD_DAYS)
            room = name.removeprefix(_IN).replace("_", " ")
            for row in np.flatnonzero(about & ~used & recent & regular[last]).tolist():
                since = day_name(calendar.day[last[row]])
                found[row].append(f"nothing from the {room} since {since}: it is not used, or its sensor is dead")
    return found


def _series(values: pd.DataFrame, measure: str) -> pd.DataFrame:
    return values[values.measure == measure].sort_values("row")
