"""Daily measures of life at home. A measure that the sensors could not see is missing, never zero."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from daywell.core.clock import HOUR, MINUTE, SECOND
from daywell.core.columns import Columns, Table, distinct
from daywell.core.spans import clip, shared_time, union
from daywell.params.context import HomeParams
from daywell.recognition.home import layout
from daywell.recognition.home.rooms import OUT

ENOUGH_OF_A_DAY = 16 * HOUR
ONE_VISIT = 5 * MINUTE
_ONE_NIGHT = 2 * HOUR


def local_instant(day: date, clock: time, timezone: str) -> int:
    return int(datetime.combine(day, clock, ZoneInfo(timezone)).timestamp()) * SECOND


def minutes_in_places(places: Table, column: str, known: set[str]) -> dict[str, float]:
    """From one day's spans. A ``known`` place that was not visited has no minutes."""
    names, which = distinct(places[column])
    lengths = np.bincount(which, np.asarray(places.end - places.start), len(names)) / MINUTE
    minutes = {name: length for (name,), length in zip(names, lengths, strict=True)}
    return {
        "minutes_out_of_house" if place == OUT else f"minutes_in_{place}": float(minutes.get(place, 0))
        for place in sorted(known | set(minutes))
    }


def night_measures(events: Table, rooms: Table, day: date, timezone: str, params: HomeParams) -> dict[str, float]:
    """``minutes_in_bed`` and ``night_bathroom_visits`` of the night that ends on ``day``.

    Time in bed runs from 18:00 to 18:00. Bathroom events under five minutes apart are one visit.
    """
    midnight, morning = (np.array([local_instant(day, time(hour), timezone)]) for hour in (0, 6))
    if shared_time(union(rooms[rooms.room != OUT]), midnight, morning)[0] < 3 * HOUR:
        return {}
    events = layout.described(events, params)
    in_bed, measures = _in_bed(events, day, timezone), {}
    if (minutes := float((in_bed.end - in_bed.start).sum() / MINUTE)) > 0:
        measures["minutes_in_bed"] = minutes
    if events.in_bathroom.any():
        first, last = night_bounds(events, day, timezone)
        visits = union(events[events.in_bathroom], bridge=ONE_VISIT)
        measures["night_bathroom_visits"] = float(((visits.start >= first) & (visits.start < last)).sum())
    return measures


def night_bounds(events: Columns, day: date, timezone: str) -> tuple[int, int]:
    """The longest stay in bed with no break over two hours, or 23:00 to 06:00 without a bed sensor."""
    if len(in_bed := _in_bed(events, day, timezone)):
        stays = union(in_bed, bridge=_ONE_NIGHT)
        main = shared_time(in_bed, stays.start, stays.end).argmax()
        if stays.end[main] - stays.start[main] >= _ONE_NIGHT:
            return stays.start[main], stays.end[main]
    return local_instant(day - timedelta(1), time(23), timezone), local_instant(day, time(6), timezone)


def _in_bed(events: Columns, day: date, timezone: str) -> Columns:
    evenings = (local_instant(one, time(18), timezone) for one in (day - timedelta(1), day))
    return clip(union(events[events.bed]), *evenings)
