"""The named sets of features of a motion sensor. Each maps a block of windows to named columns."""

from collections.abc import Callable

import numpy as np

from daywell.features.statistics import STATISTICS, channel_statistics
from daywell.signals.windows import Block

Columns = dict[str, np.ndarray]

_BANDS_HZ = (0.3, 1.2, 2.4, 4.0, 8.0)
_SPREADS = ("std", "mean_abs_dev", "iqr")


def box1(block: Block) -> Columns:
    """Thatte's 17 statistics, averaged over the axes."""
    means = channel_statistics(block.samples, block.rate_hz).mean(axis=1)
    return dict(zip(STATISTICS, means.T, strict=True))


def axes(block: Block) -> Columns:
    """The same statistics for each axis and the magnitude, and their power in four bands.

    Spreads and powers are logarithms: they span decades between sitting and running.
    """
    magnitude = np.sqrt(np.square(block.samples).sum(axis=1, keepdims=True))
    samples = np.concatenate([block.samples, magnitude], axis=1)
    statistics = channel_statistics(samples, block.rate_hz)
    size = samples.shape[2]
    power = np.square(np.abs(np.fft.rfft(samples - statistics[..., :1], axis=2)) / size)
    edges = np.searchsorted(np.fft.rfftfreq(size, 1 / block.rate_hz), _BANDS_HZ)
    columns = {}
    for place, channel in enumerate((*block.channels, "magnitude")):
        for name, values in zip(STATISTICS, statistics[:, place].T, strict=True):
            columns[f"{channel}_{name}"] = np.log(values.clip(0) + 1e-3) if name in _SPREADS else values
        for band in range(len(edges) - 1):
            total = power[:, place, edges[band] : edges[band + 1]].sum(axis=1)
            columns[f"{channel}_band{band}"] = np.log(total + 1e-6)
    return columns


SETS: dict[str, Callable[[Block], Columns]] = {"box1": box1, "axes": axes}
