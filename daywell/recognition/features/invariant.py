"""Features that stay the same however the device is turned, and on either wrist."""

import numpy as np
from numba import njit

from daywell.recognition.features.motion import Columns, Motion, by_channel, log_above, pick, power_of
from daywell.recognition.features.statistics import channel_statistics

_BANDS_HZ = (0.2, 0.6, 1.0, 1.4, 1.8, 2.2, 3.0, 3.8, 4.6, 5.8, 7.4, 10.01)
"""Up to 10 Hz, which a watch at 20 Hz still sees."""
_RHYTHMS_HZ = {"rhythm": 0.2, "fast_rhythm": 2.2}
"""The second starts above the arm's own sway, which would hide brushing or a tremor."""
_SIGNALS = ("magnitude", "across", "along", "jerk")
"""Each is correlated with the next. The magnitude and the movement along gravity nearly always agree: not those."""
_SHAPE = ("skewness", "crossing_rate", "correlation")
_LEVELS = ("p20", "median", "p80")
_JERK_S = 0.05


def invariant(motion: Motion) -> Columns:
    """Shape and spectrum of the movement along one natural direction, and across it.

    That direction is gravity for an accelerometer, and the main axis of turning for a gyroscope. Two axes
    see only a projection of the movement, so their features get names of their own.
    """
    centred = motion.centred
    spreads, directions = np.linalg.eigh(np.nan_to_num(centred @ centred.transpose(0, 2, 1)) / centred.shape[2])
    main = natural = directions[:, :, -1]
    if motion.feels_gravity:
        mean = pick(motion.statistics, "mean")[..., 0]
        natural = mean / (np.linalg.norm(mean, axis=1, keepdims=True) + 1e-9)
    parts = [
        Columns([f"spread{rank}" for rank in range(len(motion.axes))], log_above(spreads[:, ::-1], 1e-6)),
        _shape(motion, natural),
        *_spectral(motion, natural),
    ]
    if motion.feels_gravity:
        parts.append(Columns(["upright_share"], np.abs((main * natural).sum(axis=1, keepdims=True))))
    prefix = "" if len(motion.axes) == 3 else "planar_"
    return Columns([prefix + name for part in parts for name in part.names], np.hstack([part.values for part in parts]))


def _shape(motion: Motion, natural: np.ndarray) -> Columns:
    signals = _signals(motion.samples, motion.centred, np.ascontiguousarray(natural), motion.rate_hz * _JERK_S)
    if not motion.feels_gravity:  # An axis has no sign of its own: take the side to which the turning leans.
        along = signals[:, 2]
        along *= np.sign((along * along * along).sum(axis=1, keepdims=True))
    statistics = channel_statistics(signals, motion.rate_hz)
    levels = (pick(statistics, *_LEVELS) - pick(statistics, "mean")) / (pick(statistics, "std") + 1e-4)
    return by_channel(
        _SIGNALS,
        ("rms", "std", "iqr", "kurtosis", *_SHAPE, *_LEVELS),
        [
            log_above(pick(statistics, "rms", "std", "iqr"), 1e-3),
            log_above(pick(statistics, "kurtosis") + 3, 1e-3),
            pick(statistics, *_SHAPE),
            levels,
        ],
    )


def _spectral(motion: Motion, natural: np.ndarray) -> list[Columns]:
    total = power_of(motion.spectrum).sum(axis=1)
    along = power_of((motion.spectrum * natural[:, :, None]).sum(axis=1))
    bands, bands_along = motion.band_sums(np.stack([total, along]), _BANDS_HZ)
    shares = np.sqrt(bands / (bands.sum(axis=1, keepdims=True) + 1e-9))
    parts = [
        by_channel(
            [f"band{number}" for number in range(bands.shape[1])],
            ("power", "share", "along"),
            [values[..., None] for values in (log_above(bands, 1e-7), shares, bands_along / (bands + 1e-9))],
        )
    ]
    for name, lowest_hz in _RHYTHMS_HZ.items():
        within = (motion.frequencies_hz >= lowest_hz) & (motion.frequencies_hz < _BANDS_HZ[-1])
        if within.any():
            share, hz = total[:, within], motion.frequencies_hz[within]
            share /= share.sum(axis=1, keepdims=True) + 1e-12
            values = [hz[share.argmax(axis=1)], share.max(axis=1), share @ hz, -(share * np.log(share + 1e-9)).sum(1)]
            parts.append(Columns([f"{name}_{of}" for of in ("hz", "peak", "centre", "entropy")], np.stack(values, 1)))
    return parts


@njit(cache=True, nogil=True)
def _signals(samples: np.ndarray, centred: np.ndarray, natural: np.ndarray, jerk_scale: float) -> np.ndarray:
    """windows × ``_SIGNALS`` × samples"""
    windows, axes, size = samples.shape
    out = np.zeros((windows, 4, size), np.float32)
    for window in range(windows):
        magnitude, across, along, jerk = out[window, 0], out[window, 1], out[window, 2], out[window, 3]
        for axis in range(axes):
            x, d, share = samples[window, axis], centred[window, axis], natural[window, axis]
            for i in range(size):
                magnitude[i] += x[i] * x[i]
                along[i] += d[i] * share
                across[i] += d[i] * d[i]
            for i in range(size - 1):
                jerk[i] += (x[i + 1] - x[i]) ** 2
        jerk[size - 1] = jerk[size - 2]
        for i in range(size):
            magnitude[i] = np.sqrt(magnitude[i])
            across[i] = np.sqrt(np.maximum(across[i] - along[i] * along[i], np.float32(0)))
            jerk[i] = np.sqrt(jerk[i]) * np.float32(jerk_scale)
    return out
