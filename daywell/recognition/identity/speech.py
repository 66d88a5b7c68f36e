"""Finds the speech in a recording, and describes each frame of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct, irfft, rfft
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from daywell.recognition.identity.sound import RATE_HZ, SoundFeatures, UnusableSoundError, triangular_bands

FRAMES_PER_S = 100
SHORTEST_S = 0.5
"""The least speech that gets a verdict."""

_HOP = RATE_HZ // FRAMES_PER_S
_FFT_SIZE = 512
_BANDS = triangular_bands(64, 60, 3700, knee_hz=1500, fft_size=_FFT_SIZE)
_MEL_BANDS = triangular_bands(29, 0, RATE_HZ / 2, knee_hz=700, fft_size=_FFT_SIZE)
_CEPSTRA = 48
_RANGE = 1e-4
"""Power more than 40 dB under the loud vowels tells more of the room than of the speaker."""

_PITCH_WINDOW = np.hanning(400).astype(np.float32)
_PITCH_LAGS = np.arange(RATE_HZ // 500, RATE_HZ // 60)
_PAUSE_S = (0.25, 3.0)
"""A shorter gap is part of a word. After a longer one, the person had finished."""


@dataclass(frozen=True)
class Speech:
    """One value, or one row, for each frame of a recording."""

    bands: np.ndarray
    pitch_hz: np.ndarray
    periodicity: np.ndarray
    voiced: np.ndarray
    spoken: np.ndarray
    loud: float
    """The power of the loud vowels."""


def hear_voice(sound: np.ndarray, method: str) -> SoundFeatures:
    samples = liveliest_channel(sound)
    if len(samples) < SHORTEST_S * RATE_HZ:
        raise UnusableSoundError(
            f"too short: it lasts {len(samples) / RATE_HZ:.2f} s, and a verdict needs {SHORTEST_S} s"
        )
    speech = find_speech(samples)
    seconds = speech.spoken.sum() / FRAMES_PER_S
    if not seconds:
        raise UnusableSoundError("silent: no speech stands out from the background")
    if seconds < SHORTEST_S:
        raise UnusableSoundError(f"too short: it holds {seconds:.2f} s of speech, and a verdict needs {SHORTEST_S} s")
    return SoundFeatures(describe_frames(samples, speech, method), _manner(speech))


def liveliest_channel(sound: np.ndarray) -> np.ndarray:
    """The channel whose power varies most. A mix of two microphones would cancel some frequencies."""
    if len(sound) == 1 or sound.shape[1] < _FFT_SIZE:
        return sound[0]
    blocks = sound[:, : sound.shape[1] // _FFT_SIZE * _FFT_SIZE].reshape(len(sound), -1, _FFT_SIZE)
    return sound[blocks.var(axis=2).std(axis=1).argmax()]


def find_speech(samples: np.ndarray) -> Speech:
    """Speech is a vowel that stands out from the background, and what is audible within 0.2 s of it.

    Every level is relative, so the recorder's gain does not matter. Hiss, hum and knocks hold no such vowel.
    """
    samples = samples / max(float(np.abs(samples).max(initial=0)), 1e-30)
    bands = _by_frame(samples, 256, _HOP, lambda frames: _magnitudes(frames) ** 2 @ _BANDS)
    pitch_hz, periodicity = _by_frame(samples, len(_PITCH_WINDOW), _HOP, _pitch).T
    power = bands.sum(axis=1)
    background = max(float(np.percentile(power, 5)), 1e-9)
    voiced = maximum_filter1d(minimum_filter1d((periodicity > 0.6) & (power > 4 * background), 5), 5)
    loud = float(np.percentile(power[voiced], 90)) if voiced.any() else 1.0
    voiced &= power > 10 * _RANGE * loud
    spoken = maximum_filter1d(voiced, 41) & (power > max(_RANGE * loud, 1.5 * background))
    return Speech(bands, pitch_hz, periodicity, voiced, spoken, loud)


def describe_frames(samples: np.ndarray, speech: Speech, method: str) -> np.ndarray:
    """A row for each frame of speech: 48 cepstral coefficients, log pitch and periodicity; or the thesis's twelve."""
    if method == "grigoryan":
        return _mel_cepstra(samples, speech)
    spoken, voiced = np.flatnonzero(speech.spoken), np.flatnonzero(speech.voiced)
    floored = speech.bands[spoken] / speech.loud + _RANGE / _BANDS.shape[1]
    pitch = np.interp(spoken, voiced, np.log(speech.pitch_hz[voiced])) if len(voiced) else np.empty(0)
    cepstra = dct(np.log(floored), norm="ortho")[:, 1 : _CEPSTRA + 1]
    return np.column_stack([cepstra, pitch, speech.periodicity[spoken]]).astype(np.float32)


def _mel_cepstra(samples: np.ndarray, speech: Speech) -> np.ndarray:
    """Grigoryan's eqs. 3.12 to 3.15: frames of 25.6 ms every 12.8 ms, 29 mel filters, coefficients 1 to 12.

    Frames without speech are left out, or a recording would be judged by the silence around it.
    """
    length, hop = round(0.0256 * RATE_HZ), round(0.0128 * RATE_HZ)
    bands = _by_frame(samples, length, hop, lambda frames: _magnitudes(frames) @ _MEL_BANDS)
    spoken = speech.spoken[np.arange(len(bands)) * hop // _HOP]
    return dct(np.log(bands[spoken] + 1e-12))[:, 1:13] / 2


def _manner(speech: Speech) -> dict[str, float]:
    low, median, high = np.percentile(speech.pitch_hz[speech.voiced], [25, 50, 75])
    gaps_s = (np.diff(np.flatnonzero(speech.spoken)) - 1) / FRAMES_PER_S
    gaps_s = gaps_s[gaps_s <= _PAUSE_S[1]]
    talking_s = speech.spoken.sum() / FRAMES_PER_S + gaps_s.sum()
    return {
        "pitch_hz": float(median),
        "pitch_spread_st": float(12 * np.log2(high / low)),
        "pause_share": float(gaps_s[gaps_s >= _PAUSE_S[0]].sum() / talking_s),
    }


def _by_frame(samples: np.ndarray, length: int, hop: int, describe: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """``describe`` on frames centred on every ``hop``-th sample, in blocks that stay in the processor's cache."""
    frames = sliding_window_view(np.pad(samples, (length // 2, length - length // 2), "edge"), length)[:-1:hop]
    blocks = (frames[first : first + 256] for first in range(0, len(frames), 256))
    return np.vstack([describe(block - block.mean(axis=1, keepdims=True)) for block in blocks])


def _magnitudes(frames: np.ndarray) -> np.ndarray:
    return np.abs(rfft(frames * np.hamming(frames.shape[1]).astype(np.float32), _FFT_SIZE))


def _pitch(frames: np.ndarray) -> np.ndarray:
    """Pitch and periodicity, from the autocorrelation of the band up to 1.2 kHz over that of the window."""
    size, lags = 640, _PITCH_LAGS[-1] + 2
    power = np.abs(rfft(frames * _PITCH_WINDOW, size)[:, : 1200 * size // RATE_HZ]) ** 2
    power[:, : 50 * size // RATE_HZ] = 0
    correlation, taper = irfft(power, size)[:, :lags], irfft(np.abs(rfft(_PITCH_WINDOW, size)) ** 2)[:lags]
    correlation = correlation / (correlation[:, :1] + 1e-20) * (taper[0] / taper)
    before, at, after = (correlation[:, _PITCH_LAGS + shift] for shift in (-1, 0, 1))
    peaks = np.where((at > before) & (at >= after), at, 0)
    # Every multiple of the period correlates as well as the period does, so longer lags pay a little.
    best = np.arange(len(frames)), (peaks - 0.06 * np.log2(_PITCH_LAGS)).argmax(axis=1)
    curvature = np.minimum(before[best] - 2 * at[best] + after[best], -1e-9)
    lag = _PITCH_LAGS[best[1]] + np.clip((before[best] - after[best]) / (2 * curvature), -0.5, 0.5)
    return np.column_stack([RATE_HZ / lag, np.minimum(peaks[best], 1)])
