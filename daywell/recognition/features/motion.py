"""What the feature sets of a motion sensor share, computed once for each block of windows."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from daywell.core.signals.windows import Block
from daywell.recognition.features.statistics import STATISTICS, channel_statistics


class Columns(NamedTuple):
    names: Sequence[str]
    values: np.ndarray
    """windows × names"""


class Motion:
    """A block of an accelerometer or a gyroscope. An axis that has no value anywhere in it is left out."""

    def __init__(self, block: Block) -> None:
        present = ~np.isnan(block.samples[:, :, 0]).all(axis=0)
        self.samples = block.samples if present.all() else np.ascontiguousarray(block.samples[:, present])
        self.axes = [axis for axis, kept in zip(block.channels, present, strict=True) if kept]
        self.rate_hz, self.feels_gravity = block.rate_hz, block.kind == "accelerometer"
        self.frequencies_hz = np.fft.rfftfreq(self.samples.shape[2], 1 / block.rate_hz).astype(np.float32)

    @cached_property
    def statistics(self) -> np.ndarray:
        return channel_statistics(self.samples, self.rate_hz)

    @cached_property
    def centred(self) -> np.ndarray:
        return self.samples - pick(self.statistics, "mean")

    @cached_property
    def spectrum(self) -> np.ndarray:
        """windows × axes × frequencies, complex, under a Hann window."""
        from scipy.fft import rfft  # Several times faster than NumPy's on float32, but slow to import.

        size = self.samples.shape[2]
        return rfft(self.centred * (np.hanning(size) / size).astype(np.float32), axis=2)

    def band_sums(self, power: np.ndarray, edges_hz: Sequence[float]) -> np.ndarray:
        """Sums along the last axis. A band that the rate cannot reach is 0."""
        band = np.searchsorted(edges_hz, self.frequencies_hz, side="right") - 1
        member = (band[:, None] == np.arange(len(edges_hz) - 1)).astype(np.float32)
        return (power.reshape(-1, len(band)) @ member).reshape(*power.shape[:-1], -1)


def pick(statistics: np.ndarray, *names: str) -> np.ndarray:
    return statistics[..., [STATISTICS.index(name) for name in names]]


def power_of(spectrum: np.ndarray) -> np.ndarray:
    return np.square(spectrum.real) + np.square(spectrum.imag)


def log_above(values: np.ndarray, floor: float) -> np.ndarray:
    """Spreads and powers span decades between sitting and running. The floor stands for a sensor's noise."""
    return np.log(np.maximum(values, 0) + floor)


def by_channel(channels: Sequence[str], names: Sequence[str], parts: Sequence[np.ndarray]) -> Columns:
    """From parts shaped windows × channels × some of the names."""
    values = np.concatenate(parts, axis=2)
    return Columns([f"{channel}_{name}" for channel in channels for name in names], values.reshape(len(values), -1))
