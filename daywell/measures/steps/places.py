"""Contexts and rooms to daily measures."""

from datetime import date

from daywell.core.columns import Columns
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
    version=3,
    parts=Each(CONTEXTS),
    reads={"contexts": last(_RECENT_DAYS + 1, CONTEXTS), "firings": last(_RECENT_DAYS + 1, FIRINGS)},
    params=["home"],
    writes=[PLACE_MEASURES],
)
def measure_places(day: date, timezone: str, contexts: Parts, firings: Parts, home: HomeParams, memo: Memo) -> Columns:
    """Minutes in each room and context, out of the house and in bed, and movement at home by day and night."""
    days = [memo(_places, name, contexts=contexts) for name in contexts.names]
    today, _ = days[-1]
    measures: dict[str, float] = {}
    for column in ("context", "room"):
        rows = today[today[column] != ""]
        if _length(rows) + _length(today[today.private]) >= ENOUGH_OF_A_DAY:
            known = set().union(*(names[column] for _, names in days)) - {"", UNKNOWN}
            measures |= minutes_in_places(rows[rows[column] != UNKNOWN], column, known)
    if str(day) in firings:
        fired = [memo(_firings, name, firings=firings, home=home) for name in firings.names]
        events, lately = fired[-1][0], set().union(*(own for _, own in fired))
        sensors = layout.described(Columns.from_rows(list(lately), ["sensor", "room"]), home)
        seen = today[(today.room != "") | today.private]
        measures |= night_measures(events, seen, day, timezone, home)
        measures |= night_movement(events, sensors, seen, day, timezone)
        if _length(seen) >= ENOUGH_OF_A_DAY:
            measures |= day_movement(events, sensors, day, timezone)
            if events.exit.any():
                measures.setdefault("minutes_out_of_house", 0.0)
    return measure_rows(day, dict(sorted(measures.items())))


def _places(day: str, contexts: Parts) -> tuple[Columns, dict[str, set[str]]]:
    """With the names of its contexts and rooms."""
    rows = contexts.rows(day, list(CONTEXTS.columns))
    return rows, {column: set(rows[column]) for column in ("context", "room")}


def _firings(day: str, firings: Parts, home: HomeParams) -> tuple[Columns, set[tuple[str, str]]]:
    """With each sensor and its room."""
    events = layout.described(firings.rows(day), home)
    return events, set(zip(events.sensor.tolist(), events.room.tolist(), strict=True))


def _length(rows: Columns) -> int:
    return int((rows.end - rows.start).sum())
