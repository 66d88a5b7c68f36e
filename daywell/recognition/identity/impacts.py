"""Steps as a microphone in a room hears them: barely louder than its rumble, but clear in the bands above that."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from daywell.recognition.identity.sound import RATE_HZ, triangular_bands

FRAMES, BANDS = 8, 32
"""Of each step, so many of its loudest frames are kept, each in so many bands."""
HOP = 128

_FRAME = 2 * HOP
_FILTERS = triangular_bands(BANDS, 30, 3900, knee_hz=500, fft_size=_FRAME)
_LOW_BANDS, _FIRST_HIGH_BAND = 4, 10
"""Under 200 Hz, and over 500 Hz."""
_BEFORE, _AFTER = 3, 15
_ALIVE_DB, _LEAST_DB, _SHARE_OF_LOUD = 4.0, 2.5, 0.3
_SHORTEST_INTERVAL_S = 0.33


def band_power(sound: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``channel × frame × band``: the power, and that as a multiple of the band's background."""
    frames = sliding_window_view(sound, _FRAME, axis=1)[:, ::HOP] * np.hanning(_FRAME).astype(np.float32)
    power = np.square(np.abs(rfft(frames))) @ _FILTERS + 1e-12
    background = [np.percentile(each[_not_muted(each)], 25, axis=0, keepdims=True) for each in power]
    return power, power / np.array(background)


def has_steps(rise: np.ndarray) -> np.ndarray:
    """For each channel."""
    return np.array([_level_db(channel[None]).max() > _ALIVE_DB for channel in rise])


def find_impacts(rise: np.ndarray) -> np.ndarray:
    """The frame of each step."""
    level = np.pad(_level_db(rise), 1)
    least = max(_LEAST_DB, _SHARE_OF_LOUD * float(np.percentile(level, 99)))
    return find_peaks(level, height=least, prominence=0.7 * least, distance=_SHORTEST_INTERVAL_S * RATE_HZ / HOP)[0] - 1


def describe_impact(power: np.ndarray, rise: np.ndarray, frame: int) -> np.ndarray:
    """For each channel: the log spectra of the step's loudest frames, each less its mean, and then one number.

    That is by how many nepers the low bands rise further than the high ones, which tells vibration from sound.
    """
    near = np.arange(frame - _BEFORE, frame + _AFTER).clip(0, power.shape[1] - 1)
    loudest = near[np.argsort(-rise[:, near].mean(axis=2), axis=1)[:, :FRAMES], None]
    spectra, risen = np.log(np.take_along_axis(power, loudest, 1)), np.take_along_axis(rise, loudest, 1).mean(axis=1)
    depth = np.log(risen[:, :_LOW_BANDS].mean(axis=1) / risen[:, _FIRST_HIGH_BAND:].mean(axis=1))
    return np.column_stack([(spectra - spectra.mean(axis=2, keepdims=True)).reshape(len(power), -1), depth])


def _level_db(rise: np.ndarray) -> np.ndarray:
    level = 10 * np.log10(uniform_filter1d(rise.mean(axis=(0, 2), dtype=float), 3).clip(1))
    return (level - np.percentile(level[_not_muted(rise[0])], 20)).clip(0)


def _not_muted(frames: np.ndarray) -> np.ndarray:
    """Digital silence around a recording is no part of its background."""
    loudness = np.median(frames, axis=1)
    return loudness >= 1e-7 * loudness.max()
