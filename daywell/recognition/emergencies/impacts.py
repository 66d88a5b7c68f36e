"""Spikes in acceleration, and what came before and after each. Nothing here depends on how the axes point."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.recording import Recording

BEFORE_S, AFTER_S = 3, 6
"""How far to each side of an impact the signal is read."""

_LEAST_IMPACT_G = 2.0
_APART_S = 2.5
_RATE_HZ = 20
_LEAST_RATE_HZ = 15
"""A nominal 20 Hz is often somewhat less."""


class Impact(NamedTuple):
    time: int
    peak_g: float
    stride_g: float
    """The 90th percentile of the magnitude, 3 to 1 s before."""
    exertion_g: float
    """The mean absolute deviation of the magnitude, 3 to 1 s before."""
    drop_g: float
    """The mean shortfall from 1 g in the second before: a body on its way down weighs less."""
    swing_g: float
    """The spread of the acceleration vector within a second of the peak."""
    turn_deg: float
    """The angle between gravity 3 to 1 s before and 2 to 6 s after."""
    unrest_g: float
    """As ``exertion_g``, 2 to 6 s after."""


def spikes(acceleration: Recording, *, threshold_g: float) -> np.ndarray:
    """The rows whose magnitude is over the threshold, and the greatest for 2.5 s to each side."""
    squared = sum(np.square(values) for values in acceleration.channels.values())
    rows = np.flatnonzero(squared > threshold_g**2)
    if not len(rows):
        return rows
    time, heights = acceleration.time[rows], np.append(np.asarray(squared)[rows], 0)
    reach = int(_APART_S * SECOND)
    edges = np.searchsorted(time, np.stack([time - reach, time + reach], axis=1))
    tops = rows[heights[:-1] == np.maximum.reduceat(heights, edges.ravel())[::2]]
    # A sensor at the end of its range gives several equal tops.
    return tops[np.diff(acceleration.time[tops], prepend=time[0] - reach) >= reach]


def impacts(acceleration: Recording) -> Iterator[Impact]:
    """Each spike over 2 g that has some signal before it and a second of it in the time after."""
    if len(acceleration.channels) < 3:
        return
    for instant in acceleration.time[spikes(acceleration, threshold_g=_LEAST_IMPACT_G)].tolist():
        around = acceleration.between(instant - BEFORE_S * SECOND, instant + AFTER_S * SECOND)
        if impact := _describe(instant, (around.time - instant) / SECOND, around.matrix()):
            yield impact


def _describe(instant: int, seconds: np.ndarray, values: np.ndarray) -> Impact | None:
    whole = np.isfinite(values).all(axis=0)
    seconds, values = seconds[whole], values[:, whole]
    before, after, near = seconds < -1, seconds >= 2, np.abs(seconds) <= 1
    if not before.any() or not (near & (seconds <= 0)).any() or after.sum() < _RATE_HZ:
        return None
    if (rate_hz := 1 / max(float(np.median(np.diff(seconds))), 1e-3)) < _LEAST_RATE_HZ:
        return None
    # Faster sensors see sharper peaks. Averaged over 50 ms, all look like the 20 Hz that the weights were fitted on.
    if (width := round(rate_hz / _RATE_HZ)) > 1:
        padded = np.pad(values, ((0, 0), (width // 2, (width - 1) // 2)), mode="edge")
        values = np.stack([np.convolve(axis, np.full(width, 1 / width), "valid") for axis in padded])
    magnitude = np.linalg.norm(values, axis=0)
    upright, fallen = np.median(values[:, before], axis=1), np.median(values[:, after], axis=1)
    cosine = upright @ fallen / max(float(np.linalg.norm(upright) * np.linalg.norm(fallen)), 1e-9)
    return Impact(
        time=instant,
        peak_g=float(magnitude[near].max()),
        stride_g=float(np.percentile(magnitude[before], 90)),
        exertion_g=_deviation(magnitude[before]),
        drop_g=float(np.maximum(1 - magnitude[near & (seconds <= 0)], 0).mean()),
        swing_g=float(np.linalg.norm(values[:, near].std(axis=1))),
        turn_deg=float(np.degrees(np.arccos(np.clip(cosine, -1, 1)))),
        unrest_g=_deviation(magnitude[after]),
    )


def _deviation(values: np.ndarray) -> float:
    return float(np.abs(values - np.median(values)).mean())
