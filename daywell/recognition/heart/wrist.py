"""The pulse and the acceleration of one wrist, on one clock."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.recognition.heart.filtering import band_pass, stretches, thinned, window_starts

WINDOW, HOP = 8 * SECOND, 2 * SECOND
RATE_HZ = 25
WINDOW_SAMPLES, HOP_SAMPLES = WINDOW * RATE_HZ // SECOND, HOP * RATE_HZ // SECOND
PULSE_HZ = (0.5, 8.0)


@dataclass(frozen=True)
class Wrist:
    """One unbroken stretch, band-passed, at ``RATE_HZ``, from the start of its first window to the end of its last."""

    starts: np.ndarray
    pulse: np.ndarray
    motion: np.ndarray
    """Axes × samples, in g. NaN where the accelerometer has none."""
    flat: np.ndarray
    """The windows in which the raw pulse hardly ever changes."""

    def movement_g(self) -> np.ndarray:
        """The root mean square of the acceleration in each window."""
        return np.sqrt(windowed(np.square(self.motion).sum(axis=0)).mean(axis=1))


def windowed(signal: np.ndarray) -> np.ndarray:
    """A view with a row for each window."""
    return sliding_window_view(signal, WINDOW_SAMPLES, axis=0)[::HOP_SAMPLES]


def wrist_stretches(ppg: Recording, acceleration: Recording | None, origin: int) -> Iterator[Wrist]:
    """Windows start a whole number of hops after ``origin``."""
    for run in stretches(ppg):
        starts = window_starts(run, Grid(origin, WINDOW, HOP))
        if not len(starts):
            continue
        clock = np.arange(starts[0], starts[-1] + WINDOW, SECOND // RATE_HZ)
        motion = np.full((len(acceleration.channels) if acceleration else 1, len(clock)), np.nan)
        for part in stretches(acceleration.between(clock[0] - WINDOW, clock[-1] + WINDOW)) if acceleration else ():
            covered = slice(*np.searchsorted(clock, [part.time[0] - SECOND // 4, part.time[-1] + SECOND // 4]))
            motion[:, covered] = _resampled(part, clock[covered])
        raw = run.channels["value"][np.searchsorted(run.time, clock).clip(max=len(run) - 1)]
        flat = windowed(np.diff(raw, prepend=raw[0]) != 0).mean(axis=1) < 0.2
        yield Wrist(starts, _resampled(run, clock)[0], motion, flat)


def _resampled(run: Recording, clock: np.ndarray) -> np.ndarray:
    time, values, rate = thinned(run, 2 * RATE_HZ)
    return np.array([np.interp(clock - time[0], time - time[0], row) for row in band_pass(values, rate, PULSE_HZ)])
