"""Which room someone is in, from the events of fixed sensors: spans with ``sensor`` and ``room``, in order."""

import re
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, SECOND
from daywell.core.columns import Columns, Table, among, like
from daywell.core.spans import joined, pieces, span_columns, union, value_at
from daywell.params.context import HomeParams
from daywell.recognition.home import layout

OUT = "out"
"""The room of someone who is out of the house."""

_SHORTEST_OUTING = 5 * MINUTE
_AT_THE_DOOR = 90 * SECOND
_LONGEST_SILENCE = 16 * HOUR
_LAST_SILENCE = 4 * HOUR
_ROOMS = (
    r"(bed|bath|living|dining|sitting|utility|guest|spare|rest|wash)[ _-]?room[ _-]?\d?"
    r"|kitchen|lounge|hall(way)?|landing|study|office|garage|corridor|toilet"
)


def with_rooms(events: pd.DataFrame) -> pd.DataFrame:
    """Where no event has a room, it is the one in the sensor's name, as in ``pir_kitchen``, or else that name."""
    if (events.room != "").any():
        return events
    names = {name: name.lower() for name in events.sensor.unique()}
    rooms = {name: found[0].strip(" _-") if (found := re.search(_ROOMS, low)) else low for name, low in names.items()}
    return events.assign(room=events.sensor.map(rooms))


def track_rooms(events: Table, until: int, params: HomeParams) -> Any:
    """Spans with ``room``, up to ``until``. They leave out time for which the sensors may have been off.

    Someone is where a sensor last fired, or back on the bed or seat that still bears their weight. They are out
    through a silence that starts and ends at an outer door. Any other silence of over 16 hours is no data, and so
    is one that has not yet ended, after its first four hours.
    """
    fired = layout.described(events, params)
    if (fired := fired[fired.room != ""]).empty:
        return like(span_columns(room=""), events)
    furniture, start, reach = fired.bed | fired.seat, fired.start, np.maximum.accumulate(fired.end)
    following = np.append(start[1:], until)
    known_until = np.where(following - reach > _LONGEST_SILENCE, reach, following)
    known_until[-1] = min(until, reach[-1] + _LAST_SILENCE)
    last_fired = span_columns(start, known_until, room=fired.room)
    weighted = _back_on_furniture(fired, furniture, known_until)
    outings = _outings(fired, furniture, until)
    rooms = pieces(last_fired, weighted, outings)
    room = np.full(len(rooms), "", object)
    for layer in (last_fired, weighted, outings):
        found = value_at(layer[layer.end > layer.start], "room", rooms.start)
        room = np.where(found != "", found, room)
    return like(joined(rooms.assign(room=room), "room"), events)


def _back_on_furniture(events: Columns, furniture: np.ndarray, until: np.ndarray) -> Columns:
    latest = np.maximum.accumulate(np.where(furniture, np.arange(len(events)), -1))
    rows = span_columns(events.end, until, room=events.room[latest])
    return rows[(latest >= 0) & (events.end[latest] > rows.start) & (rows.end > rows.start)]


def _outings(events: Columns, furniture: np.ndarray, until: int) -> Columns:
    """A door or cupboard that is left open is no sign of anybody, so only furniture counts by its length."""
    door, start = events.exit, events.start
    busy = np.where(furniture, events.end, np.minimum(events.end, start + _SHORTEST_OUTING))
    busy = np.where(events.switch & ~furniture & ~door & (events.end > busy), start, busy)
    left, back = np.maximum.accumulate(busy), np.append(start[1:], until)
    last_door = np.maximum.accumulate(np.where(door, busy, 0))
    next_door = np.minimum.accumulate(np.where(door, start, np.iinfo(np.int64).max)[::-1])[::-1]
    in_hall = among(events.room, set(events.room[door]))
    leaves = in_hall & (left - last_door <= _AT_THE_DOOR)
    returns = np.append(next_door[1:] - start[1:] <= _AT_THE_DOOR, True)
    away = leaves & returns & (back - left >= _SHORTEST_OUTING)
    return union(span_columns(left[away], back[away])).assign(room=OUT)
