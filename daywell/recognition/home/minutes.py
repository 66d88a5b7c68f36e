"""The minute table: what the fixed sensors show of each minute, and the activity that their names suggest."""

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, SECOND, timestamps
from daywell.core.spans import middles, shared_time, spans, touching, union, value_at
from daywell.params.context import HomeParams
from daywell.recognition.context import UNKNOWN
from daywell.recognition.home import layout
from daywell.recognition.home.rooms import OUT

_FAR_MINUTES = 240
_AROUND = 10 * MINUTE


def minute_grid(rooms: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """The minutes from ``first`` to ``last`` in which the room is known, with ``room``."""
    start = np.arange(first, last, MINUTE)
    minutes = spans(start, start + MINUTE)
    minutes["room"] = pd.array(value_at(rooms, "room", middles(minutes)), "str")
    return minutes[minutes.room != ""].reset_index(drop=True)


def minute_features(minutes: pd.DataFrame, events: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """Every feature is zero for a sensor that is not heard of, so the columns may differ from day to day."""
    start, end, middle = minutes.start.to_numpy(), minutes.end.to_numpy(), middles(minutes)
    local = timestamps(middle).tz_convert(timezone)
    hour = (local.hour + local.minute / 60).to_numpy()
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
    return pd.DataFrame(features, dtype=np.float32)


def activities_by_name(minutes: pd.DataFrame, events: pd.DataFrame, timezone: str, params: HomeParams) -> np.ndarray:
    """For a home with no labels. Of the rules that hold in a minute, the first counts."""

    def fires(sensors: np.ndarray) -> np.ndarray:
        return touching(union(events[sensors].eval("end = end + 1")), minutes.start.to_numpy(), minutes.end.to_numpy())

    hour = timestamps(minutes.start.to_numpy()).tz_convert(timezone).hour
    in_kitchen, in_bed = layout.named(minutes.room, "kitchen|dining"), layout.beds(events, params)
    rules = {
        "showering": fires(layout.named(events.sensor, r"shower|\bbath ?tub|^bath$")),
        "toileting": fires(layout.named(events.sensor, "toilet|flush")),
        "grooming": fires(layout.named(events.sensor, "basin|tooth|shaver")),
        "sleeping": fires(in_bed) if in_bed.any() else layout.named(minutes.room, "bed") & ((hour >= 22) | (hour < 8)),
        "resting": fires(layout.seats(events) | layout.named(events.sensor, r"\btv\b|television")),
        OUT: minutes.room == OUT,
        "breakfast": in_kitchen & (hour >= 5) & (hour < 11),
        "lunch": in_kitchen & (hour >= 11) & (hour < 15),
        "dinner": in_kitchen & (hour >= 17) & (hour < 22),
        "snack": in_kitchen,
        "washing": layout.bathrooms(minutes.room, params),
    }
    return np.select(list(rules.values()), list(rules), UNKNOWN)


def _nearness(gap: np.ndarray) -> np.ndarray:
    return np.log1p(_FAR_MINUTES) - np.log1p((gap / MINUTE).clip(0, _FAR_MINUTES))
