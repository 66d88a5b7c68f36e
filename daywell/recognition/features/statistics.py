"""The statistics of Thatte et al. 2010, Box 1, for each channel of each window."""

import numpy as np
from numba import njit

_MOMENTS = (
    "mean",
    "std",
    "rms",
    "energy",
    "mean_abs_dev",
    "skewness",
    "kurtosis",
    "crossing_rate",
    "mean_of_maxima",
    "mean_of_minima",
    "correlation",
)
_PERCENTILES = np.array([20, 40, 50, 60, 80, 25, 75])
STATISTICS = (*_MOMENTS, "p20", "p40", "median", "p60", "p80", "iqr")


def channel_statistics(samples: np.ndarray, rate_hz: float) -> np.ndarray:
    """windows × channels × ``STATISTICS``, from float32 windows × channels × samples.

    So that devices of different rates can share a model, energy is the mean square and crossings are
    counted per second. Correlation is with the next channel, and the last one's with the first.
    """
    place = _PERCENTILES / 100 * (samples.shape[2] - 1)
    below = place.astype(int)
    share = (place - below).astype(np.float32)
    ordered = np.sort(samples, axis=2)
    levels = ordered[..., below] * (1 - share) + ordered[..., below + 1] * share
    return np.concatenate([_moments(samples, rate_hz), levels[..., :5], levels[..., 6:] - levels[..., 5:6]], 2)


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract", "nsz"})
def _moments(samples: np.ndarray, rate_hz: float) -> np.ndarray:
    windows, channels, size = samples.shape
    out = np.zeros((windows, channels, 11), np.float32)
    centred = np.empty((channels, size), np.float32)
    zero = np.float32(0)
    for window in range(windows):
        for channel in range(channels):
            x, d, row = samples[window, channel], centred[channel], out[window, channel]
            total = zero
            for i in range(size):
                total += x[i] - x[0]
            mean = x[0] + total / np.float32(size)
            m1 = m2 = m3 = m4 = zero
            for i in range(size):
                d[i] = x[i] - mean
                square = d[i] * d[i]
                m1 += abs(d[i])
                m2 += square
                m3 += square * d[i]
                m4 += square * square
            crossings = n_high = n_low = high = low = zero
            for i in range(size - 1):
                crossings += np.float32((d[i] > 0) != (d[i + 1] > 0))
            for i in range(size - 2):
                is_high = np.float32((d[i + 1] > d[i]) & (d[i + 1] >= d[i + 2]))
                is_low = np.float32((d[i + 1] < d[i]) & (d[i + 1] <= d[i + 2]))
                n_high += is_high
                n_low += is_low
                high += is_high * d[i + 1]
                low += is_low * d[i + 1]
            variance = m2 / size
            row[0], row[1], row[3], row[4] = mean, np.sqrt(variance), variance + mean * mean, m1 / size
            row[2] = np.sqrt(row[3])
            if variance > 1e-14:
                row[5], row[6] = m3 / size / variance**1.5, m4 / size / variance**2 - 3
            row[7] = crossings * rate_hz / size
            row[8], row[9] = mean + high / np.maximum(n_high, 1), mean + low / np.maximum(n_low, 1)
        for channel in range(channels):
            other = (channel + 1) % channels
            spread = out[window, channel, 1] * out[window, other, 1]
            product = zero
            for i in range(size):
                product += centred[channel, i] * centred[other, i]
            out[window, channel, 10] = product / size / spread if spread > 1e-14 else 0.0
    return out
