"""Contexts and rooms to daily measures."""

from datetime import date

import pandas as pd

from daywell.params.context import HomeParams
from daywell.recognition.context import UNKNOWN
from daywell.recognition.home import layout
from daywell.recognition.home.measures import ENOUGH_OF_A_DAY, minutes_in_places, night_measures
from daywell.recognition.home.movement import day_movement, night_movement
from daywell.steps.declaring import Each, step
from daywell.steps.job import Memo
from daywell.steps.measures import measure_rows
from daywell.steps.reads import last
from daywell.steps.stored import Parts
from daywell.storage.data_sets import CONTEXTS, FIRINGS, PLACE_MEASURES

_RECENT_DAYS = 14


@step(
    version=2,
    parts=Each(CONTEXTS),
    reads={"contexts": last(_RECENT_DAYS + 1, CONTEXTS), "firings": last(_RECENT_DAYS + 1, FIRINGS)},
    params=["home"],
    writes=[PLACE_MEASURES],
)
def measure_places(
    day: date, timezone: str, contexts: Parts, firings: Parts, home: HomeParams, memo: Memo
) -> pd.DataFrame:
    """Minutes in each room and context, out of the house and in bed, and movement at home by day and night."""
    days = [memo(_places, name, contexts=contexts) for name in contexts.names]
    today, recent = days[-1], pd.concat(days)
    measures: dict[str, float] = {}
    for column in ("context", "room"):
        rows = today[today[column] != ""]
        if _length(rows) + _length(today[today.private]) >= ENOUGH_OF_A_DAY:
            known = set(recent[column].unique()) - {"", UNKNOWN}
            measures |= minutes_in_places(rows[rows[column] != UNKNOWN], column, known)
    if str(day) in firings:
        events = firings.read(str(day))
        sensors = pd.concat([memo(_sensors, name, firings=firings) for name in firings.names]).drop_duplicates()
        seen = today[(today.room != "") | today.private]
        measures |= night_measures(events, seen, day, timezone, home)
        measures |= night_movement(events, sensors, seen, day, timezone, home)
        if _length(seen) >= ENOUGH_OF_A_DAY:
            measures |= day_movement(events, sensors, day, timezone, home)
            if layout.exits(events, home).any():
                measures.setdefault("minutes_out_of_house", 0.0)
    return measure_rows(day, dict(sorted(measures.items())))


def _places(day: str, contexts: Parts) -> pd.DataFrame:
    return contexts.read(day, list(CONTEXTS.columns))


def _sensors(day: str, firings: Parts) -> pd.DataFrame:
    return firings.read(day)[["sensor", "room"]].drop_duplicates()


def _length(rows: pd.DataFrame) -> int:
    return int((rows.end - rows.start).sum())
