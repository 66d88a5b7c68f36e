"""How much and when somebody moved about at home, from the firings of any sensors but a bed's.

Events are as ``layout.described`` gives them.
"""

from datetime import date, time, timedelta

import numpy as np

from daywell.core.clock import HOUR, MINUTE, clock_hours
from daywell.core.columns import Columns
from daywell.core.spans import shared_time, span_columns, union
from daywell.recognition.home.measures import ONE_VISIT, local_instant, night_bounds
from daywell.recognition.home.rooms import OUT

_ONE_SPELL, _UP_FOR_GOOD = 30 * MINUTE, 15 * MINUTE
_ONE_OPENING = 2 * MINUTE
_ENOUGH_OF_A_NIGHT = 3 * HOUR
_BUSIEST = 3 * HOUR
"""Agitation comes in spells of some hours, which the rest of a day waters down."""


def day_movement(events: Columns, known: Columns, day: date, timezone: str) -> dict[str, float]:
    """Of a day that the sensors saw. ``known`` has the ``sensor`` and ``room`` of all that fired lately."""
    midnight, early, morning = (local_instant(day, time(hour), timezone) for hour in (0, 4, 6))
    today = events[~events.bed & (events.start >= midnight)]
    if today.empty:
        return {}
    rooms = today.room[today.room != ""]
    measures = {"firings": float(len(today)), "last_movement": _hours(today.start.max(), timezone)}
    following = np.searchsorted(today.start, today.start + _BUSIEST) - np.arange(len(today))
    measures["peak_firings"] = float(following.max())
    if len(set(known.room)) > 1:
        measures["room_changes"] = float(np.sum(rooms[1:] != rooms[:-1]))
    starts = today.start[today.start >= early]
    spells = union(span_columns(starts, starts + 1), bridge=_ONE_SPELL)
    # A short spell before six is a trip to the bathroom.
    if len(up := spells.start[(spells.end >= morning) | (spells.end - spells.start >= _UP_FOR_GOOD)]):
        measures["first_movement"] = _hours(up[0], timezone)
    if today.in_bathroom.any():  # A whole day with no visit is a dead sensor.
        visits = union(events[events.in_bathroom], bridge=ONE_VISIT).start
        woke = max(midnight, night_bounds(events, day, timezone)[1])
        measures["day_bathroom_visits"] = float(
            ((visits >= woke) & (visits < local_instant(day, time(23), timezone))).sum()
        )
    return measures


def night_movement(events: Columns, known: Columns, rooms: Columns, day: date, timezone: str) -> dict[str, float]:
    """From 23:00 to 06:00. An outer door that opened always counts: whoever left by it is no longer at home."""
    first = local_instant(day - timedelta(1), time(23), timezone)
    midnight, last = (local_instant(day, time(hour), timezone) for hour in (0, 6))
    night, measures = events[(events.start >= first) & (events.start < last)], {}
    at_home = shared_time(union(rooms[rooms.room != OUT]), np.array([midnight]), np.array([last]))[0]
    if at_home >= _ENOUGH_OF_A_NIGHT:
        measures["night_firings"] = float(np.sum(~night.bed))
    doors = night.start[night.exit]
    if len(doors) or (measures and known.exit.any()):
        measures["night_door_openings"] = float(np.sum(np.diff(doors, prepend=0) > _ONE_OPENING))
    return measures


def _hours(instant: int, timezone: str) -> float:
    return round(float(clock_hours(np.array([instant]), timezone)[0]), 4)
