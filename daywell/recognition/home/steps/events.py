"""The events of fixed sensors to rooms."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, day_bounds, day_start
from daywell.core.columns import Columns, Table
from daywell.core.recording import Recording
from daywell.core.spans import clip, days_between, spans, union
from daywell.params.context import HomeParams
from daywell.recognition.home import layout
from daywell.recognition.home.rooms import track_rooms, with_rooms
from daywell.recognition.home.timing import FEWEST_DAYS, roles_by_timing
from daywell.steps.declaring import Each, Once, step
from daywell.steps.reads import (
    same_day,
    whole,
)
from daywell.steps.recordings import Tables
from daywell.steps.writes import EachDay
from daywell.storage.data_sets import FIRINGS, ROOMS

_LONGEST_EVENT = 24 * HOUR
_LEARNING_DAYS, _REMEMBERED = 14, 84 * 24 * HOUR
"""Roles are guessed anew on each of the first days, then once in as many. A week in bed must not unlearn the bed."""
_EVENTS = Tables("events")


@step(version=4, parts=Once("all", _EVENTS), reads={"tables": whole(_EVENTS)}, writes=[EachDay(FIRINGS)])
def split_events(tables: Mapping[str, Recording], timezone: str) -> dict[str, Columns]:
    """For each day with events, those that were known by its end, from the start of the day before.

    ``guess`` is the role that a sensor's timing up to then suggests, where its name says nothing.
    """
    events = pd.concat([with_rooms(spans(rows.time, **rows.channels)) for rows in tables.values()])
    events = events.astype({"sensor": str, "room": str})
    events["end"] = events.end.clip(events.start, events.start + _LONGEST_EVENT)
    events = events.drop_duplicates().sort_values(["start", "end", "room", "sensor"], ignore_index=True)
    columns = Columns.of(events)

    def known(day: date) -> Columns:
        first, end = day_start(day - timedelta(1), timezone), day_bounds(day, timezone)[1]
        rows = columns[slice(*np.searchsorted(columns.start, [first, end]))]
        return rows.assign(end=np.minimum(rows.end, end))

    stretches = union(events, bridge=HOUR).itertuples()
    days = {day for row in stretches for day in days_between(row.start, row.end, timezone)}
    found, roles, nameless = {}, dict[str, str](), layout.is_nameless(events).any()
    for count, day in enumerate(sorted(days), 1):
        if nameless and count >= FEWEST_DAYS and (count <= _LEARNING_DAYS or count % _LEARNING_DAYS == 0):
            end = day_bounds(date.fromisoformat(day), timezone)[1]
            past = events[events.start.between(end - _REMEMBERED, end - 1)]
            roles = roles_by_timing(past.assign(sensor=_full_names(past), end=past.end.clip(upper=end)), timezone)
        rows = known(date.fromisoformat(day))
        guess = np.array([roles.get(name, "") for name in _full_names(rows)], object) if roles else None
        found[day] = rows.assign(guess="" if guess is None else layout.fitting_guesses(rows, guess))
    return found


def _full_names(events: Table) -> pd.Series | np.ndarray:
    return events.room + "/" + events.sensor


@step(
    version=2,
    parts=Each(FIRINGS),
    reads={"events": same_day(FIRINGS).as_columns()},
    params=["home"],
    writes=[ROOMS],
    sees_private_time=True,
)
def find_rooms(day: date, timezone: str, events: Columns, home: HomeParams) -> Columns:
    """Spans with ``room``, private ones too."""
    start, end = day_bounds(day, timezone)
    return clip(track_rooms(events, end, home), start, end)
