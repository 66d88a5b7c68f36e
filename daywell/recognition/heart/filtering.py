"""What ECG, pulse and acceleration all need first: unbroken stretches, a lower rate and a band of frequencies."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.signal import butter, sosfiltfilt

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.runs import rate_hz
from daywell.core.signals.windows import Grid

_SHORTEST_S = 2
_SLOWEST_HZ = 8
_LONGEST_DROPOUT = SECOND
"""A radio link loses a few packets now and then. Were each loss a gap, no window might be left whole."""


def stretches(recording: Recording) -> Iterator[Recording]:
    """The parts between gaps that are long and fast enough to filter, without their missing values."""
    known = np.logical_and.reduce([np.isfinite(values) for values in recording.channels.values()])
    whole = recording if known.all() else recording[known]
    cuts = np.flatnonzero(np.diff(whole.time) > _LONGEST_DROPOUT) + 1
    for first, last in pairwise([0, *cuts, len(whole)]):
        run = whole[first:last]
        if len(run) and run.time[-1] - run.time[0] >= _SHORTEST_S * SECOND and rate_hz(run.time) >= _SLOWEST_HZ:
            yield run


def thinned(run: Recording, lowest_hz: float) -> tuple[np.ndarray, np.ndarray, float]:
    """Means of as many samples as leave the rate above ``lowest_hz``: times, channels × samples, and the rate."""
    rate = rate_hz(run.time)
    factor = max(1, int(rate / lowest_hz))
    size, matrix = len(run) // factor * factor, run.matrix()
    values = np.zeros((len(matrix), size // factor))
    for phase in range(factor):
        values += matrix[:, phase:size:factor]
    return run.time[:size:factor] + round((factor - 1) / 2 / rate * SECOND), values / factor, rate / factor


def band_pass(values: np.ndarray, rate: float, band_hz: tuple[float, float]) -> np.ndarray:
    """Along the last axis, with no delay. A constant gives exact zeros."""
    sections = _sections(round(rate, 1), band_hz).copy()
    return sosfiltfilt(sections, values - values[..., :1], padlen=min(values.shape[-1] - 1, round(rate)))


@lru_cache(maxsize=64)
def _sections(rate: float, band_hz: tuple[float, float]) -> np.ndarray:
    return butter(2, [band_hz[0], min(band_hz[1], 0.45 * rate)], "bandpass", fs=rate, output="sos")


def vertex(before: np.ndarray, at: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Where the parabola through three samples turns, in samples from the middle one."""
    bend = before - 2 * at + after
    return np.divide(before - after, 2 * bend, out=np.zeros(len(at)), where=bend != 0).clip(-0.5, 0.5)


def window_starts(recording: Recording, grid: Grid) -> np.ndarray:
    """The windows of the grid that one stretch covers in full."""
    starts = [np.empty(0, np.int64)]
    for run in stretches(recording):
        step = SECOND / rate_hz(run.time)
        starts.append(grid.starts_within(int(run.time[0]) - int(step / 2), int(run.time[-1]) + int(1.5 * step)))
    return np.concatenate(starts)
