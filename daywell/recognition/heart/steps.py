"""ECG and PPG to the ``heart`` table, and that to resting heart rate and RMSSD, one local day at a time."""

import re
from collections.abc import Mapping
from datetime import date
from functools import cache

import pandas as pd

from daywell.core.clock import day_start
from daywell.core.columns import Columns
from daywell.steps.declaring import Each, step
from daywell.steps.measures import measure_rows
from daywell.steps.reads import (
    same_day,
)
from daywell.steps.recordings import SignalDays, Signals
from daywell.storage.data_sets import (
    HEART_MEASURES,
)
from daywell.storage.tables import HEART

_HEART = Signals("ecg", "ppg")


@step(
    version=4,
    parts=Each(_HEART),
    reads={"signals": same_day(_HEART), "acceleration": same_day(Signals("accelerometer"))},
    params=["heart.pulse"],
    writes=[HEART, HEART_MEASURES],
)
def measure_heart(
    day: date, timezone: str, signals: SignalDays, acceleration: SignalDays, pulse: str
) -> tuple[pd.DataFrame, Columns]:
    """The rate in every window, and resting heart rate and RMSSD."""
    from daywell.recognition.heart.day import analyse_day

    load, moving = cache(acceleration.load), acceleration.streams()
    sensors = {
        name: (days.sensor_of(name), days.placement(name))
        for days in (signals, acceleration)
        for name in days.streams()
    }
    wrists = {stream: same_wrist(stream, moving, sensors) for stream in signals.streams("ppg")}
    rows, found = analyse_day(
        {stream: signal for stream in signals.streams() if (signal := signals.load(stream))},
        {stream: load(wrist) for stream, wrist in wrists.items() if wrist},
        filter(None, map(load, moving)),
        origin=day_start(day, timezone),
        method=pulse,
    )
    values = {name: value for name, (value, _) in found.items()}
    return rows, measure_rows(day, values, {name: stream for name, (_, stream) in found.items()})


def same_wrist(ppg: str, accelerometers: list[str], sensors: Mapping[str, tuple[str, str | None]]) -> str | None:
    """The accelerometer that moves with a pulse sensor: its own device's, or else by placement, or else by name.

    ``sensors`` has each stream's sensor and placement.
    """

    def words(text: str | None) -> set[str]:
        return set(re.findall(r"[a-z]+", (text or "").lower()))

    def place(stream: str) -> set[str]:
        return words(sensors[stream][1])

    def closeness(stream: str) -> tuple[bool, int, int]:
        named = (place(ppg) | words(ppg) | {"wrist", "watch"}) & (place(stream) | words(stream))
        return sensors[stream][0] == sensors[ppg][0], len(place(stream) & place(ppg)), len(named)

    possible = [stream for stream in accelerometers if place(stream) <= place(ppg) or place(ppg) <= place(stream)]
    return max(possible, key=closeness, default=None)
