"""The minute table: everything that a person wore on one local day, with a row for every minute of it.

========================  ==========================================================================
``time``, ``clock``       the minute's start, and its local minute of the day
``worn``                  whether any device was worn
``movement``, ``basis``   from the device that saw most of the day, and what it is measured in
``intensity``, ``steps``
``resting``, ``still``    1 or 0, for finding sleep, and ``sleep_basis`` for what they come from
``posture:*``             from raw acceleration
``channel:*``             every other channel of ``epochs``
========================  ==========================================================================

A number is NaN where it is not known.
"""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from daywell.clock import MINUTE, day_bounds, timestamps
from daywell.measures.epochs import MOVEMENT, epoch_channels, epoch_motion, epoch_wear
from daywell.measures.motion import Motion
from daywell.recording import Recording

CHANNEL, POSTURE = "channel:", "posture:"

Minutes = dict[str, np.ndarray]
"""The table's columns."""

_NEARLY_AS_MUCH = 0.8


def minute_table(day: date, timezone: str, worn_devices: Iterable[tuple[Recording, str | None]]) -> pd.DataFrame:
    """From each accelerometer's and each ``epochs`` stream's rows on the day, with its placement."""
    time = np.arange(*day_bounds(day, timezone), MINUTE)
    local = timestamps(time).tz_convert(timezone)
    clock, unknown = np.asarray(local.hour * 60 + local.minute, np.int16), np.full(len(time), np.nan)
    motions, counted_steps, wear, streams = [], [], [], []
    for recording, placement in worn_devices:
        if recording.kind == "accelerometer":
            from daywell.measures.acceleration import acceleration_minutes  # Numba loads only for raw data.

            motion, steps = acceleration_minutes(recording, time, clock, placement)
            motions.append(motion)
            counted_steps.append(steps)
            wear.append(np.isfinite(motion.movement))
            continue
        channels = epoch_channels(recording, time)
        if (worn := epoch_wear(channels, clock)) is not None:
            if "steps" in channels and "heart_rate" in channels:
                channels["steps"] = np.nan_to_num(channels["steps"])
            channels = {name: np.where(worn, values, np.nan) for name, values in channels.items()}
            wear.append(worn)
        motions += filter(None, [epoch_motion(channels, placement)])
        streams.append(channels)

    rows_present = [np.isfinite(values) for channels in streams for values in channels.values()]
    worn = np.any([np.zeros(len(time), bool), *(wear or rows_present)], axis=0)
    best = {
        name: np.where(worn, _fullest([channels[name] for channels in streams if name in channels]), np.nan)
        for name in sorted({name for channels in streams for name in channels})
    }
    columns = {
        "steps": _fullest([best.get("steps", unknown), *counted_steps]),
        **_motion_columns(motions, unknown),
        **{CHANNEL + name: values for name, values in best.items() if name not in (*MOVEMENT, "asleep")},
    }
    if "asleep" in best:
        asleep = np.where(worn, best["asleep"] >= 0.5, np.nan)
        columns |= {"resting": asleep, "still": asleep, "sleep_basis": np.full(len(time), "asleep")}
    narrow = {name: values.astype(np.float32) if values.dtype == float else values for name, values in columns.items()}
    return pd.DataFrame({"time": timestamps(time), "clock": clock, "worn": worn, **narrow})


def _motion_columns(motions: list[Motion], unknown: np.ndarray) -> Minutes:
    motions = sorted(motions, key=lambda motion: ("acceleration", *MOVEMENT).index(motion.basis))
    nothing = Motion("", unknown, unknown, unknown, unknown)
    chosen = motions[_first_full([motion.movement for motion in motions])] if motions else nothing
    known, basis = np.isfinite(chosen.movement), np.full(len(unknown), chosen.basis)
    return {
        "movement": chosen.movement,
        "basis": basis,
        "intensity": chosen.intensity,
        "resting": np.where(known, chosen.resting, np.nan),
        "still": np.where(known, chosen.still, np.nan),
        "sleep_basis": basis,
        **{POSTURE + name: values for name, values in chosen.posture.items()},
    }


def _first_full(candidates: list[np.ndarray]) -> int:
    """The first that covers nearly as much of the day as any. Devices are not mixed within a day."""
    coverage = np.isfinite(candidates).sum(axis=1)
    return int(np.argmax(coverage >= _NEARLY_AS_MUCH * coverage.max()))


def _fullest(candidates: list[np.ndarray]) -> np.ndarray:
    return candidates[_first_full(candidates)]


def since_noon(yesterday: Minutes | None, today: Minutes) -> Minutes:
    """The numeric columns from yesterday's noon to today's end. ``clock`` is negative before midnight."""
    before = yesterday or {"clock": np.arange(1440)}
    rows = before["clock"] >= 12 * 60
    absent_before, absent_today = np.full(rows.sum(), np.nan), np.full(len(today["clock"]), np.nan)
    joined = {
        name: np.concatenate([before[name][rows] if name in before else absent_before, today.get(name, absent_today)])
        for name, values in (before | today).items()
        if values.dtype.kind == "f"
    }
    return joined | {"clock": np.concatenate([before["clock"][rows] - 1440, today["clock"]])}
