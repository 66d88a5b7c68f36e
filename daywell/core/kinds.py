"""The kinds of sensor: their channels, their units and how their recordings are stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import pi
from typing import Literal

STANDARD_GRAVITY = 9.80665


@dataclass(frozen=True)
class Kind:
    time_column: str = "time"
    channels: tuple[str, ...] = ()
    """Channels that a recording must have."""
    optional: tuple[str, ...] = ()
    any_numeric: bool = False
    """Whether every other numeric column is a channel too."""
    text: tuple[str, ...] = ()
    """The channels that hold text. A channel named ``end`` holds instants; the rest hold numbers."""
    unit: str = ""
    """The unit in which it is stored."""
    scales: Mapping[str, float] = field(default_factory=dict)
    """For each unit that a user may declare, the factor that gives the stored unit."""
    sampled: bool = False
    """Whether rows come at a steady rate, so that a start and a rate can stand in for a time column."""
    storage: Literal["days", "whole", "none"] = "days"
    """Cleaned rows are kept by local day, or in one piece for each file. Sound is never copied."""


_SOUND = Kind(sampled=True, storage="none")

SENSOR_KINDS: dict[str, Kind] = {
    "accelerometer": Kind(
        channels=("x", "y"),
        optional=("z",),
        unit="g",
        scales={"g": 1.0, "mg": 1e-3, "m/s2": 1 / STANDARD_GRAVITY},
        sampled=True,
    ),
    "gyroscope": Kind(
        channels=("x", "y"), optional=("z",), unit="rad/s", scales={"rad/s": 1.0, "deg/s": pi / 180}, sampled=True
    ),
    "ecg": Kind(channels=("value",), sampled=True),
    "ppg": Kind(channels=("value",), sampled=True),
    "epochs": Kind(any_numeric=True),
    "daily": Kind(time_column="date", any_numeric=True, storage="whole"),
    "events": Kind(time_column="start", channels=("end", "sensor", "room"), text=("sensor", "room"), storage="whole"),
    "wifi": Kind(channels=("bssid", "rssi"), text=("bssid",)),
    "audio": _SOUND,
    "voice": _SOUND,
    "footsteps": _SOUND,
    "force_plate": Kind(
        channels=("x", "y"), unit="cm", scales={"cm": 1.0, "mm": 0.1, "m": 100.0}, sampled=True, storage="whole"
    ),
}

LABELS = "labels"
SYNC = "sync"
"""The label that marks when the sensors were shaken together. It is no activity."""

KINDS: dict[str, Kind] = SENSOR_KINDS | {
    LABELS: Kind(
        time_column="start",
        channels=("end", "activity"),
        optional=("context",),
        text=("activity", "context"),
        storage="whole",
    )
}

MOTION = ("accelerometer", "gyroscope")
