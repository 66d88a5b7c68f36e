"""Simulated acceleration for the tests of emergencies."""

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.ingest.datasets.writing import signal_table, write_table


def fall(rate_hz=50, *, at=5.0, seconds=15, turns=True, walks_on=False):
    """Walking upright, half a second of descent, an impact, and then lying. One row for each sample."""
    time = np.arange(round(seconds * rate_hz)) / rate_hz - at
    angle = np.clip(time + 0.5, 0, 0.5) * np.pi * turns
    weight = np.where((time > -0.5) & (time < -0.1), 0.3, 1) + 5 * np.exp(-((time / 0.06) ** 2))
    weight += 0.35 * np.sin(2 * np.pi * 1.8 * time) * ((time < -0.5) | (walks_on & (time > 0.3)))
    values = weight[:, None] * np.stack([np.sin(angle), 0 * angle, np.cos(angle)], axis=1)
    return values + np.random.default_rng(0).normal(0, 0.01, values.shape)


def recording(values, rate_hz=50):
    time = np.round(np.arange(len(values)) * SECOND / rate_hz).astype(np.int64)
    return Recording("accelerometer", time, dict(zip("xyz", values.T.astype(np.float32), strict=False)))


def write_day(study, person, day, *, still=(), off=()):
    """A day at 2.5 Hz: asleep until 07:00 and from 23:00 with a turn each 80 minutes, else moving with short rests.

    ``still`` and ``off`` are spans in hours, spent worn without a movement and on a table.
    """
    rng, hours = np.random.default_rng(pd.Timestamp(day).day_of_year), np.arange(216000) / 9000
    minute = (hours * 60).astype(int)
    spread = np.where(np.where((hours < 7) | (hours >= 23), minute % 80 == 40, minute % 30 < 15), 0.2, 0.02)
    for spans, level in ((still, 0.02), (off, 0.002)):
        for start, end in spans:
            spread[(hours >= start) & (hours < end)] = level
    values = rng.normal([0, 0, 1], spread[:, None]).astype(np.float32)
    write_table(study.raw / person / "wrist" / f"{day}.parquet", signal_table(pd.Timestamp(day), 2.5, values))
