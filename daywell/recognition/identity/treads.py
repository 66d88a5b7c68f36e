"""Finds the steps in a recording of sound, of floor vibration or of both, and gives the spectrum of each."""

import numpy as np
from scipy.fft import rfft
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from daywell.recognition.identity import impacts
from daywell.recognition.identity.sound import RATE_HZ, SoundFeatures, UnusableSoundError, triangular_bands

_LENGTH = RATE_HZ // 2
_LEAD = RATE_HZ // 10
_BLOCK = RATE_HZ // 200
_BANDS = triangular_bands(96, 6, 3700, knee_hz=150, fft_size=_LENGTH)
_SHORTEST_S = 0.4
_INTERVAL_S = (0.3, 2.0)
"""Sooner is the toe of the same foot. Later, the person had stopped."""


def hear_footsteps(sound: np.ndarray, method: str) -> SoundFeatures:
    """Its rows are ``step × channel × frequency``, for the one or two channels that carry a signal of their own.

    With ``frames``, what ``describe_impact`` gives stands before each spectrum.
    """
    if sound.shape[1] < _SHORTEST_S * RATE_HZ:
        raise UnusableSoundError(
            f"too short: it lasts {sound.shape[1] / RATE_HZ:.2f} s, and a step needs {_SHORTEST_S} s"
        )
    sound = sound[:2] - sound[:2].mean(axis=1, keepdims=True)
    sound = sound / np.maximum(np.abs(sound).max(axis=1, keepdims=True), 1e-30)
    if len(sound) == 2 and np.allclose(sound[0], sound[1], atol=1e-3):
        sound = sound[:1]
    if method == "frames":
        power, rise = impacts.band_power(sound)
        alive = impacts.has_steps(rise)
        power, rise = power[alive], rise[alive]
        frames = impacts.find_impacts(rise) if alive.any() else np.empty(0, int)
        peaks = (frames + 1) * impacts.HOP
    else:
        power = _power(sound)
        alive = _stands_out(power, 4) & _has_impacts(sound)
        peaks = find_steps(power[alive]) if alive.any() else np.empty(0, int)
    if not len(peaks):
        raise UnusableSoundError("silent: no step stands out from the background")
    padded = np.pad(sound[alive], ((0, 0), (_LEAD, _LENGTH)))
    spectra = [_spectrum(padded[:, peak : peak + _LENGTH], method) for peak in peaks]
    if method == "frames":
        described = (impacts.describe_impact(power, rise, frame) for frame in frames)
        spectra = list(map(np.hstack, zip(described, spectra, strict=True)))
    return SoundFeatures(np.stack(spectra, dtype=np.float32), _gait(peaks / RATE_HZ))


def find_steps(power: np.ndarray) -> np.ndarray:
    """The sample of each impact: a peak well over the background, and within 20 dB of the loud ones."""
    background = np.maximum(np.percentile(power, 20, axis=1, keepdims=True), 1e-4 * power.max(axis=1, keepdims=True))
    ratio = np.pad((power / background).mean(axis=0), 1, constant_values=1)
    level_db = 10 * np.log10(np.maximum(ratio, 1))
    peaks, found = find_peaks(level_db, height=6, prominence=5, distance=_INTERVAL_S[0] * RATE_HZ / _BLOCK)
    if len(peaks):
        peaks = peaks[found["peak_heights"] > np.percentile(found["peak_heights"], 80) - 20]
    return (peaks - 1) * _BLOCK + _BLOCK // 2


def _has_impacts(sound: np.ndarray) -> np.ndarray:
    """For each channel. A floor's rumble swells as much as steps do, but its slope, fast or slow, stays level."""
    slow = uniform_filter1d(sound, _BLOCK // 2, axis=1)
    slopes = np.diff(sound), slow[:, _BLOCK // 2 :] - slow[:, : -_BLOCK // 2]
    return _stands_out(_power(slopes[0]), 4) | _stands_out(_power(slopes[1]), 6)


def _stands_out(power: np.ndarray, factor: float) -> np.ndarray:
    return power.max(axis=1) > factor * np.percentile(power, 20, axis=1)


def _power(sound: np.ndarray) -> np.ndarray:
    """Every 5 ms, over 45 ms: long enough to smooth out a period of the floor's lowest modes."""
    blocks = sound[:, : sound.shape[1] // _BLOCK * _BLOCK].reshape(len(sound), -1, _BLOCK)
    return np.maximum(uniform_filter1d(np.square(blocks).mean(axis=2, dtype=float), 9, axis=1), 0)


def _spectrum(step: np.ndarray, method: str) -> np.ndarray:
    """Grigoryan's eq. 3.1: the magnitudes up to 4 kHz of 0.5 s around the peak. ``banded`` pools and takes logarithms.

    The thesis keeps a recording's largest step, at its own level. Here every step counts, scaled to unit energy,
    because the level tells mostly how far away the person was.
    """
    power = np.abs(rfft(step)) ** 2
    power /= power.sum(axis=1, keepdims=True) + 1e-30
    if method == "grigoryan":
        return np.sqrt(power[:, 1:])
    return np.log(power @ _BANDS + 1e-4)


def _gait(times_s: np.ndarray) -> dict[str, float]:
    """Cadence, and regularity as 1 less the coefficient of variation of step times. Needs four steps in a row."""
    intervals = np.diff(times_s)
    intervals = intervals[intervals <= _INTERVAL_S[1]]
    if len(intervals):
        # A step that went unheard would pass for one twice as long.
        intervals = intervals[intervals < 1.7 * np.median(intervals)]
    if len(intervals) < 3:
        return {"cadence_per_min": np.nan, "regularity": np.nan}
    mean = float(intervals.mean())
    return {"cadence_per_min": 60 / mean, "regularity": max(0.0, 1 - float(intervals.std(ddof=1)) / mean)}
