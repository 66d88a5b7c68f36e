"""The minute table: everything that a person wore on one local day, with a row for every minute of it.

========================  ==========================================================================
``time``, ``clock``       the minute's start, and its local minute of the day
``worn``                  whether any device was worn
``movement``, ``basis``   from the device that saw most of the day, and what it is measured in
``intensity``, ``steps``
``resting``, ``still``    1 or 0, for finding sleep, and ``sleep_basis`` for what they come from
``posture:*``             from raw acceleration, as are ``gait:*`` and, on the arm, ``stirring``
``channel:*``             every other channel of ``epochs``
``hours_ahead``           on a journey, how far the local clock was ahead of the person's zone
``source:*``              the stream that gave ``movement``, ``resting``, ``steps`` and each channel
========================  ==========================================================================

A number is NaN where it is not known.
"""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.core.channels import HOURS_AHEAD
from daywell.core.clock import MINUTE, day_bounds, timestamps
from daywell.core.recording import Recording
from daywell.measures.epochs import epoch_channels, epoch_motion
from daywell.measures.motion import Motion, is_on_arm
from daywell.measures.wear import MOVEMENT, epoch_wear, unless_flagged_off

CHANNEL, POSTURE, SOURCE = "channel:", "posture:", "source:"

Minutes = dict[str, np.ndarray]
"""The table's columns."""

_NEARLY_AS_MUCH = 0.8


def minute_table(
    day: date,
    timezone: str,
    worn_devices: Iterable[tuple[str, Recording, str | None]],
    catalogue: Catalogue = BUILT_IN,
) -> pd.DataFrame:
    """From the name, the day's rows and the placement of each accelerometer and each ``epochs`` stream."""
    time = np.arange(*day_bounds(day, timezone), MINUTE)
    local = timestamps(time).tz_convert(timezone)
    clock, unknown = np.asarray(local.hour * 60 + local.minute, np.int16), np.full(len(time), np.nan)
    motions, counted_steps, wear, streams, journey = {}, {}, [], {}, {}
    for stream, recording, placement in worn_devices:
        if recording.kind == "accelerometer":
            from daywell.measures.acceleration import acceleration_minutes  # Numba loads only for raw data.

            motions[stream], counted_steps[stream] = acceleration_minutes(recording, time, clock, placement)
            wear.append(np.isfinite(motions[stream].movement))
            continue
        channels = unless_flagged_off(epoch_channels(recording, time, catalogue))
        if HOURS_AHEAD in channels:
            journey[HOURS_AHEAD] = channels.pop(HOURS_AHEAD)
        if (worn := epoch_wear(channels, clock, on_arm=is_on_arm(placement))) is not None:
            if "steps" in channels and "heart_rate" in channels:
                channels["steps"] = _with_zeros(channels["steps"], channels["heart_rate"])
            channels = {name: np.where(worn, values, np.nan) for name, values in channels.items()}
            wear.append(worn)
        if motion := epoch_motion(channels, placement):
            motions[stream] = motion
        streams[stream] = channels

    rows_present = [np.isfinite(values) for channels in streams.values() for values in channels.values()]
    worn = np.any([np.zeros(len(time), bool), *(wear or rows_present)], axis=0)
    sources = {
        name: _first_full({stream: channels[name] for stream, channels in streams.items() if name in channels})
        for name in sorted({name for channels in streams.values() for name in channels})
    }
    best = {name: np.where(worn, streams[stream][name], np.nan) for name, stream in sources.items()}
    steps = {sources.get("steps", ""): best.get("steps", unknown), **counted_steps}
    motions = dict(sorted(motions.items(), key=lambda each: ("acceleration", *MOVEMENT).index(each[1].basis)))
    moving = _first_full({stream: motion.movement for stream, motion in motions.items()}) if motions else ""
    others = [name for name in best if name not in (*MOVEMENT, "asleep")]
    origins = {"steps": _first_full(steps), "movement": moving, "resting": sources.get("asleep", moving)}
    origins |= {CHANNEL + name: sources[name] for name in others}
    columns = {
        "steps": steps[origins["steps"]],
        **_motion_columns(motions.get(moving, Motion("", unknown, unknown, unknown, unknown)), unknown),
        **{CHANNEL + name: best[name] for name in others},
        **journey,
        **{SOURCE + column: np.full(len(time), stream) for column, stream in origins.items()},
    }
    if "asleep" in best:
        asleep = np.where(worn, best["asleep"] >= 0.5, np.nan)
        columns |= {"resting": asleep, "still": asleep, "sleep_basis": np.full(len(time), "asleep")}
    narrow = {name: values.astype(np.float32) if values.dtype == float else values for name, values in columns.items()}
    return pd.DataFrame({"time": timestamps(time), "clock": clock, "worn": worn, **narrow})


def _with_zeros(steps: np.ndarray, pulse: np.ndarray) -> np.ndarray:
    """Many devices leave out the minutes without steps. One that writes zeros, and then nothing at all, lost data."""
    lost = np.isnan(pulse) & (np.sum(steps == 0) > np.isfinite(steps).sum() / 4)
    return np.where(lost, steps, np.nan_to_num(steps))


def source_of(minutes: Minutes, column: str) -> str:
    return str(minutes[SOURCE + column][0]) if SOURCE + column in minutes else ""


def _motion_columns(chosen: Motion, unknown: np.ndarray) -> Minutes:
    known, basis = np.isfinite(chosen.movement), np.full(len(unknown), chosen.basis)
    return {
        "movement": chosen.movement,
        "basis": basis,
        "intensity": chosen.intensity,
        "resting": np.where(known, chosen.resting, np.nan),
        "still": np.where(known, chosen.still, np.nan),
        "sleep_basis": basis,
        **{POSTURE + name: values for name, values in chosen.posture.items()},
        **chosen.more,
    }


def _first_full(candidates: dict[str, np.ndarray]) -> str:
    """The first stream that covers nearly as much of the day as any. Devices are not mixed within a day."""
    coverage = np.isfinite(list(candidates.values())).sum(axis=1)
    return list(candidates)[int(np.argmax(coverage >= _NEARLY_AS_MUCH * coverage.max()))]


def since_noon(yesterday: Minutes | None, today: Minutes) -> Minutes:
    """The numeric columns from yesterday's noon to today's end. ``clock`` is negative before midnight."""
    before = yesterday or {"clock": np.arange(1440)}
    # Two devices read the same vital sign differently, so a night takes it from one.
    before = {
        name: values
        for name, values in before.items()
        if not name.startswith(CHANNEL) or source_of(today, name) in ("", source_of(before, name))
    }
    rows = before["clock"] >= 12 * 60
    absent_before, absent_today = np.full(rows.sum(), np.nan), np.full(len(today["clock"]), np.nan)
    joined = {
        name: np.concatenate([before[name][rows] if name in before else absent_before, today.get(name, absent_today)])
        for name, values in (before | today).items()
        if values.dtype.kind == "f"
    }
    return joined | {"clock": np.concatenate([before["clock"][rows] - 1440, today["clock"]])}
