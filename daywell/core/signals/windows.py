"""Cuts signals into windows on one grid, so that a person's sensors line up whatever their rates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.runs import rate_hz, runs

_BLOCK_WINDOWS = 256
"""Small enough to stay in the processor's cache while its features are computed."""
_FEWEST_SAMPLES = 4


@dataclass(frozen=True)
class Grid:
    """Window ``k`` starts at ``origin + k * hop``. All in nanoseconds."""

    origin: int
    length: int
    hop: int

    @classmethod
    def of(cls, origin: int, *, window_length_s: float, overlap: float) -> "Grid":
        length_us = round(window_length_s * 1e6)
        return cls(origin, length_us * 1000, round(length_us * (1 - overlap)) * 1000)

    def starts_within(self, first: int, end: int) -> np.ndarray:
        lowest = -((self.origin - first) // self.hop)
        highest = (end - self.length - self.origin) // self.hop
        return self.origin + np.arange(lowest, highest + 1) * self.hop


@dataclass(frozen=True)
class Block:
    starts: np.ndarray
    samples: np.ndarray
    """float32, shaped windows × channels × samples."""
    channels: tuple[str, ...]
    rate_hz: float
    kind: str


def window_blocks(recording: Recording, grid: Grid) -> Iterator[Block]:
    """Every window of the grid that the recording covers in full. None reaches across a gap."""
    for rows in runs(recording.time):
        if rows.stop - rows.start < _FEWEST_SAMPLES:
            continue
        run = recording[rows]
        rate = rate_hz(run.time)
        step, size = SECOND / rate, round(grid.length / SECOND * rate)
        if size < _FEWEST_SAMPLES:
            continue
        starts = grid.starts_within(int(run.time[0]) - int(step / 2), int(run.time[-1]) + int(step * 1.5))
        for first in range(0, len(starts), _BLOCK_WINDOWS):
            chosen = starts[first : first + _BLOCK_WINDOWS]
            part = run.between(chosen[0] - int(step / 2), chosen[-1] + grid.length + int(2 * step))
            anchors = np.searchsorted(part.time, chosen - int(step / 2)).clip(max=len(part) - 1)
            samples = _gather(part.time - part.time[0], part.matrix(), anchors, step, size)
            yield Block(chosen, samples, tuple(recording.channels), rate, recording.kind)


@njit(cache=True, nogil=True)
def _gather(time: np.ndarray, values: np.ndarray, anchors: np.ndarray, step: float, size: int) -> np.ndarray:
    """Even steps from a real sample: a steady signal is copied, and a jittery one interpolated."""
    out = np.empty((len(anchors), len(values), size), np.float32)
    last = len(time) - 1
    steady = np.abs(time - np.arange(len(time)) * ((time[last]) / max(last, 1))).max() < 0.05 * step
    for window, row in enumerate(anchors):
        if steady and row + size <= last + 1:
            for channel in range(len(values)):
                source, target = values[channel, row : row + size], out[window, channel]
                for place in range(size):
                    target[place] = source[place]
            continue
        origin = time[row]
        for place in range(size):
            wanted = origin + place * step
            while row < last and time[row + 1] <= wanted:
                row += 1
            after = min(row + 1, last)
            share = (wanted - time[row]) / (time[after] - time[row]) if after > row else 0.0
            for channel in range(len(values)):
                out[window, channel, place] = values[channel, row] * (1 - share) + values[channel, after] * share
    return out
