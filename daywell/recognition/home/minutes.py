"""The minute table: what the fixed sensors show of each minute."""

from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, SECOND, clock_hours
from daywell.core.columns import Columns, Table, distinct, like
from daywell.core.spans import middles, shared_time, span_columns, touching, union, value_at
from daywell.params.context import HomeParams
from daywell.recognition.home import layout
from daywell.recognition.home.rules import activities_by_name, signs_of_life

_FAR_MINUTES = 240
_AROUND = 10 * MINUTE


def minute_grid(rooms: Table, first: int, last: int) -> Any:
    """The minutes from ``first`` to ``last`` in which the room is known, with ``room``."""
    start = np.arange(first, last, MINUTE)
    minutes = span_columns(start, start + MINUTE, room=value_at(rooms, "room", start + MINUTE // 2))
    return like(minutes[minutes.room != ""], rooms)


def minute_features(minutes: Table, events: Table, timezone: str, params: HomeParams | None = None) -> pd.DataFrame:
    """Every feature is zero for a sensor that is not heard of, so the columns may differ from day to day."""
    params = params or HomeParams()
    minutes, events = Columns.of(minutes), layout.described(events, params)
    start, end, middle = minutes.start, minutes.end, middles(minutes)
    hour = clock_hours(middle, timezone)
    features = {"hour": hour, "hour_from_noon": (hour + 12) % 24}
    features |= {f"in:{room}": minutes.room == room for room in dict.fromkeys(minutes.room)}
    events = events.assign(end=np.maximum(events.end, events.start + SECOND), name=events.room + "/" + events.sensor)
    for name, rows in [("any", events), *_groups(events, "name"), *_groups(events, "room")]:
        on = union(rows)
        place = np.searchsorted(on.start, middle, side="right")
        since, until = middle - np.append(0, on.end)[place], np.append(on.start, 2**62)[place] - middle
        features |= {
            f"on:{name}": shared_time(on, start, end) / MINUTE,
            f"touched:{name}": touching(on, start, end),
            f"around:{name}": np.log1p(shared_time(on, start - _AROUND, end + _AROUND) / SECOND),
            f"recent:{name}": _nearness(since),
            f"soon:{name}": _nearness(until),
        }
    by_end = events[np.argsort(events.end, kind="stable")]
    last = np.append("", by_end.name)[np.searchsorted(by_end.end, middle)]
    following = np.append(events.name, "")[np.searchsorted(events.start, middle)]
    for name in dict.fromkeys(events.name):
        features |= {f"last:{name}": last == name, f"next:{name}": following == name}
    return pd.DataFrame(features | _changes(minutes, events, timezone, params), dtype=np.float32)


def _groups(events: Columns, column: str) -> list[tuple[str, Columns]]:
    names, places = distinct(events[column])
    return [(name, events[["start", "end"]][places == place]) for place, (name,) in enumerate(names)]


def _changes(minutes: Columns, events: Columns, timezone: str, params: HomeParams) -> dict[str, np.ndarray]:
    """For switches, whose shutting says as much as their opening: the signs on either side, and what the rules say."""
    if minutes.empty or events.empty:
        return {}
    signs, middle = signs_of_life(events, int(minutes.end.max()), params), middles(minutes)
    place = np.searchsorted(signs.start, middle, side="right")
    ended, begins = (
        np.append(0, np.maximum.accumulate(signs.end))[place],
        np.append(signs.start, 2**62)[place],
    )
    features = {"quiet_since": _nearness(middle - ended), "quiet_until": _nearness(begins - middle)}
    features["quiet_for"] = _nearness(begins - ended)
    said = {"rule": activities_by_name(minutes, events, timezone, params)}
    for column in ("sensor", "role"):
        names = np.concatenate([[""], signs[column].astype(str), [""]])
        said |= {f"after_{column}": names[place], f"before_{column}": names[place + 1]}
    return features | {f"{kind}:{name}": names == name for kind, names in said.items() for name in np.unique(names)}


def _nearness(gap: np.ndarray) -> np.ndarray:
    return np.log1p(_FAR_MINUTES) - np.log1p((gap / MINUTE).clip(0, _FAR_MINUTES))
