"""The minute table: what the fixed sensors show of each minute."""

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, SECOND, clock_hours
from daywell.core.spans import middles, shared_time, spans, touching, union, value_at
from daywell.params.context import HomeParams
from daywell.recognition.home.rules import activities_by_name, signs_of_life

_FAR_MINUTES = 240
_AROUND = 10 * MINUTE


def minute_grid(rooms: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """The minutes from ``first`` to ``last`` in which the room is known, with ``room``."""
    start = np.arange(first, last, MINUTE)
    minutes = spans(start, start + MINUTE)
    minutes["room"] = pd.array(value_at(rooms, "room", middles(minutes)), "str")
    return minutes[minutes.room != ""].reset_index(drop=True)


def minute_features(
    minutes: pd.DataFrame, events: pd.DataFrame, timezone: str, params: HomeParams | None = None
) -> pd.DataFrame:
    """Every feature is zero for a sensor that is not heard of, so the columns may differ from day to day."""
    start, end, middle = minutes.start.to_numpy(), minutes.end.to_numpy(), middles(minutes)
    hour = clock_hours(middle, timezone)
    features = {"hour": hour, "hour_from_noon": (hour + 12) % 24}
    features |= {f"in:{room}": (minutes.room == room).to_numpy() for room in minutes.room.unique()}
    events = events.assign(end=np.maximum(events.end, events.start + SECOND), name=events.room + "/" + events.sensor)
    for name, rows in [("any", events), *events.groupby("name"), *events.groupby("room")]:
        on = union(rows)
        place = np.searchsorted(on.start.to_numpy(), middle, side="right")
        since, until = middle - np.append(0, on.end)[place], np.append(on.start, 2**62)[place] - middle
        features |= {
            f"on:{name}": shared_time(on, start, end) / MINUTE,
            f"touched:{name}": touching(on, start, end),
            f"around:{name}": np.log1p(shared_time(on, start - _AROUND, end + _AROUND) / SECOND),
            f"recent:{name}": _nearness(since),
            f"soon:{name}": _nearness(until),
        }
    by_end = events.sort_values("end", kind="stable")
    last = np.append("", by_end.name)[np.searchsorted(by_end.end.to_numpy(), middle)]
    following = np.append(events.name, "")[np.searchsorted(events.start.to_numpy(), middle)]
    for name in events.name.unique():
        features |= {f"last:{name}": last == name, f"next:{name}": following == name}
    return pd.DataFrame(features | _changes(minutes, events, timezone, params or HomeParams()), dtype=np.float32)


def _changes(minutes: pd.DataFrame, events: pd.DataFrame, timezone: str, params: HomeParams) -> dict[str, np.ndarray]:
    """For switches, whose shutting says as much as their opening: the signs on either side, and what the rules say."""
    if minutes.empty or events.empty:
        return {}
    signs, middle = signs_of_life(events, int(minutes.end.max()), params), middles(minutes)
    place = np.searchsorted(signs.start.to_numpy(), middle, side="right")
    ended, begins = (
        np.append(0, np.maximum.accumulate(signs.end.to_numpy()))[place],
        np.append(signs.start, 2**62)[place],
    )
    features = {"quiet_since": _nearness(middle - ended), "quiet_until": _nearness(begins - middle)}
    features["quiet_for"] = _nearness(begins - ended)
    said = {"rule": activities_by_name(minutes, events, timezone, params)}
    for column in ("sensor", "role"):
        names = np.concatenate([[""], signs[column].to_numpy(str), [""]])
        said |= {f"after_{column}": names[place], f"before_{column}": names[place + 1]}
    return features | {f"{kind}:{name}": names == name for kind, names in said.items() for name in np.unique(names)}


def _nearness(gap: np.ndarray) -> np.ndarray:
    return np.log1p(_FAR_MINUTES) - np.log1p((gap / MINUTE).clip(0, _FAR_MINUTES))
