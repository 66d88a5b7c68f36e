"""The named sets of features of a motion sensor. Each maps a block of windows to named columns."""

from collections.abc import Callable

import numpy as np

from daywell.recognition.features.invariant import invariant
from daywell.recognition.features.motion import Columns, Motion, by_channel, log_above, pick, power_of
from daywell.recognition.features.statistics import STATISTICS

_BANDS_HZ = (0.3, 1.2, 2.4, 4.0, 8.0)
_PLAIN = ("mean", "rms", "skewness", "kurtosis", "crossing_rate", "correlation", "p20", "median", "p80")
_DYADIC_HZ = (0.0, 25 / 16, 25 / 8, 25 / 4, 25 / 2, 25.01)
_HIGH_PASS_HZ = 1.0


def box1(motion: Motion) -> Columns:
    """Thatte's 17 statistics, averaged over the axes."""
    return Columns(STATISTICS, motion.statistics.mean(axis=1))


def axes(motion: Motion) -> Columns:
    """Statistics of each axis, and its power in four bands. They depend on how the device is worn."""
    bands = motion.band_sums(power_of(motion.spectrum), _BANDS_HZ)
    return by_channel(
        motion.axes,
        (*_PLAIN, "std", "iqr", *(f"band{number}" for number in range(bands.shape[2]))),
        [
            pick(motion.statistics, *_PLAIN),
            log_above(pick(motion.statistics, "std", "iqr"), 1e-3),
            log_above(bands, 1e-6),
        ],
    )


def posture(motion: Motion) -> Columns:
    """An accelerometer's mean, which is gravity, and the root mean square of the rest. All in g."""
    if not motion.feels_gravity:
        return Columns((), np.empty((len(motion.samples), 0), np.float32))
    strength = np.linalg.norm(pick(motion.statistics, "std"), axis=1)
    return Columns((*motion.axes, "motion"), np.hstack([pick(motion.statistics, "mean")[..., 0], strength]))


def armband(motion: Motion) -> Columns:
    """Each axis' mean and its sum of absolute differences (Grigoryan 2004, Table 3).

    The sum is per second and a logarithm, so that devices of any rate and all intensities share one scale.
    """
    differences = np.abs(np.diff(motion.samples, axis=2)).mean(axis=2, keepdims=True) * motion.rate_hz
    return by_channel(motion.axes, ("mean", "sad"), [pick(motion.statistics, "mean"), log_above(differences, 1e-2)])


def dyadic(motion: Motion) -> Columns:
    """Each axis' mean, RMS, zero crossings and log energy in five dyadic bands (Ince et al. 2008, 3.2.1).

    The bands are the paper's at 50 Hz, whatever the rate. Its first-order high-pass has no stated corner: here
    it is 1 Hz, and is applied to the spectrum, so that a window needs no earlier samples. Crossings are of the mean.
    """
    gain = motion.frequencies_hz**2 / (motion.frequencies_hz**2 + _HIGH_PASS_HZ**2)
    bands = motion.band_sums(power_of(motion.spectrum) * gain, _DYADIC_HZ)
    names = ("mean", "rms", "crossing_rate")
    return by_channel(
        motion.axes,
        (*names, *(f"band{number}" for number in range(bands.shape[2]))),
        [pick(motion.statistics, *names), log_above(bands, 1e-7)],
    )


SETS: dict[str, Callable[[Motion], Columns]] = {
    compute.__name__: compute for compute in (box1, axes, invariant, posture, armband, dyadic)
}
