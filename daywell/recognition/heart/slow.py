"""A very slow pulse has more power in its overtones than at its own rate, and would be read at twice that."""

import numpy as np

from daywell.recognition.heart.wrist import RATE_HZ, WINDOW_SAMPLES, Wrist, windowed

_SLOW_BPM = (22, 45)
_STILL_G = 0.02
_LEAST_LIKENESS, _LEAST_GAIN = 0.6, 0.3
_NEIGHBOURS = 4
_CHUNK_WINDOWS = 2048


def undoubled(wrist: Wrist, bpm: np.ndarray, quality: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rates, with a half or a third where the wave repeats only every second or third of the supposed beats.

    That is judged on the wave's slope, which breathing hardly moves, and only while the arm is still. A slow
    wave that repeats well has a quality to match, which its spectrum does not show.
    """
    slopes, result = windowed(np.gradient(wrist.pulse)), bpm.copy()
    quality = quality.copy()
    possible = np.flatnonzero((bpm <= 3 * _SLOW_BPM[1]) & ~(wrist.movement_g() > _STILL_G) & ~wrist.flat)
    for first in range(0, len(possible), _CHUNK_WINDOWS):
        rows = possible[first : first + _CHUNK_WINDOWS]
        products = np.fft.irfft(np.abs(np.fft.rfft(slopes[rows], 2 * WINDOW_SAMPLES)) ** 2)[:, :WINDOW_SAMPLES]
        likeness = products / (products[:, :1] + 1e-300) / (1 - np.arange(WINDOW_SAMPLES) / WINDOW_SAMPLES)
        best = _near(likeness, bpm[rows])
        for times in (2, 3):
            own = _near(likeness, slower := bpm[rows] / times)
            repeats = (own >= _LEAST_LIKENESS) & (own - best >= _LEAST_GAIN)
            repeats &= (slower >= _SLOW_BPM[0]) & (slower <= _SLOW_BPM[1])
            around = np.convolve(np.pad(repeats, _NEIGHBOURS, "edge"), np.ones(2 * _NEIGHBOURS + 1), "valid")
            lasting = (around > _NEIGHBOURS) & (own > best) & (slower <= _SLOW_BPM[1])
            result[rows[lasting]], best = slower[lasting], np.maximum(best, own)
        slow = (result[rows] <= _SLOW_BPM[1]) & ((own := _near(likeness, result[rows])) >= _LEAST_LIKENESS)
        slow &= own - _near(likeness, 1.5 * result[rows]) >= _LEAST_GAIN  # A hum repeats at any lag.
        slow &= own - _near(likeness, 2 * result[rows]) >= _LEAST_GAIN
        quality[rows[slow]] = np.maximum(quality[rows[slow]], own[slow].clip(max=1))
    return result, quality


def _near(likeness: np.ndarray, bpm: np.ndarray) -> np.ndarray:
    """The highest autocorrelation within a few percent of each rate's period."""
    lags = np.rint(60 * RATE_HZ / bpm[:, None] * np.linspace(0.94, 1.06, 9)).astype(int)
    return np.take_along_axis(likeness, lags.clip(1, WINDOW_SAMPLES // 2), axis=1).max(axis=1)
