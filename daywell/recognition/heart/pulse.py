"""The default pulse rate: take out what the accelerometer explains, then track the rate through the spectra."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import tukey

from daywell.recognition.heart.filtering import band_pass, vertex
from daywell.recognition.heart.wrist import HOP_SAMPLES, PULSE_HZ, RATE_HZ, WINDOW_SAMPLES, Wrist, windowed

_BPM = np.arange(32, 221)
_CHUNK_WINDOWS = 512
_REACH, _LAG_STEP = 8, 2
"""The acceleration is looked at this many samples before and after each sample of the pulse, and this far apart."""
_QUIET_G = 0.003
"""Less motion than this is hardly used: at rest an accelerometer feels the heartbeat, and would cancel it."""
_LOBE_BPM, _SURROUNDINGS_BPM, _DRIFT_BPM = 8, 30, 48


def track_pulse(wrist: Wrist, *, context_s: int = 12, prior_width: float = 1.5) -> tuple[np.ndarray, np.ndarray]:
    """Beats a minute in each window, and a quality from 0 to 1.

    The motion is regressed out over ``context_s`` around each window. What is left makes a rate likely by its
    power there and, less so, by a peak at twice the rate. A weak log-normal prior, ``prior_width``
    wide, expects a faster heart in a faster arm. A hidden Markov model then joins the windows, forwards and back.
    """
    count, motion = len(wrist.starts), _with_energy(np.nan_to_num(wrist.motion))
    power, share, likelihood = np.empty((3, count, len(_BPM)), np.float32)
    for first in range(0, count, _CHUNK_WINDOWS):
        rows = slice(first, min(first + _CHUNK_WINDOWS, count))
        spectra = _spectra(_without_motion(wrist.pulse, motion, rows, context_s))
        power[rows], share[rows] = spectra[:, _BPM], _share(spectra)
        around = uniform_filter1d(spectra, 2 * _SURROUNDINGS_BPM + 1).clip(1e-6)
        # A peak at twice the rate is no evidence for a rate that has no power of its own.
        echo = (spectra / around)[:, 2 * _BPM] * np.minimum(power[rows] / 0.1, 1)
        likelihood[rows] = (1 + power[rows]) * np.sqrt(1 + echo)

    expected = 60 * (1 + np.nan_to_num(wrist.movement_g(), nan=0.03) / 0.01) ** 0.2
    likelihood *= np.exp(-0.5 * np.square(np.log(_BPM / expected[:, None]) / prior_width))
    likelihood[wrist.flat] = 1
    belief = _smooth(likelihood)
    tracked = (belief.cumsum(axis=1) >= 0.5).argmax(axis=1)

    windows = np.arange(count)
    near = np.abs(np.arange(len(_BPM)) - tracked[:, None]) <= 5
    peak = np.where(near, power, -1).argmax(axis=1).clip(1, len(_BPM) - 2)
    own = _BPM[peak] + vertex(*(power[windows, peak + step] for step in (-1, 0, 1)))
    clear = np.where(wrist.flat, 0, share[windows, tracked])
    trust = np.clip((clear - 0.5) / 0.3, 0, 1)
    steady = uniform_filter1d(clear, 9, mode="mirror")
    quality = (belief * near).sum(axis=1) / (1 + np.exp((0.55 - (steady * 2 + clear) / 3) / 0.06))
    return trust * own + (1 - trust) * _BPM[tracked], quality.clip(0, 1)


def _with_energy(motion: np.ndarray) -> np.ndarray:
    """The axes and their summed squares, scaled back to g: a sensor that slides also makes overtones of the motion."""
    energy = np.square(motion).sum(axis=0)
    size = np.sqrt(uniform_filter1d(energy, 4 * WINDOW_SAMPLES).clip(_QUIET_G**2))
    return np.vstack([motion, band_pass(energy / size / 2, RATE_HZ, PULSE_HZ)])


def _without_motion(pulse: np.ndarray, motion: np.ndarray, rows: slice, context_s: int) -> np.ndarray:
    """These windows of the pulse, less a ridge regression on the lagged axes. Loud hops weigh less in the fit."""
    hops, span = context_s * RATE_HZ // HOP_SAMPLES, WINDOW_SAMPLES // HOP_SAMPLES
    first = max(rows.start - hops, 0)
    part = slice(first * HOP_SAMPLES, (rows.stop + span + hops) * HOP_SAMPLES)
    own = slice(rows.start - first, rows.stop - first)
    pulse, padded = pulse[part], np.pad(motion[:, part], ((0, 0), (_REACH, _REACH)))
    if not padded.any() or not pulse.any():
        return windowed(pulse)[own]
    lagged = np.hstack([sliding_window_view(axis, 2 * _REACH + 1)[:, ::_LAG_STEP] for axis in padded])
    blocks = np.column_stack([lagged, pulse]).reshape(-1, HOP_SAMPLES, lagged.shape[1] + 1)
    products = blocks.transpose(0, 2, 1) @ blocks / HOP_SAMPLES
    loudness = uniform_filter1d(products[:, -1, -1], 2)
    weights = 1 / loudness.clip(1e-6 * loudness.mean())
    pooled = uniform_filter1d(products * weights[:, None, None], hops, axis=0, mode="constant")
    pooled = (pooled / uniform_filter1d(weights, hops, mode="constant")[:, None, None])[span // 2 :][own]
    slopes = np.linalg.solve(pooled[:, :-1, :-1] + _QUIET_G**2 * np.eye(lagged.shape[1]), pooled[:, :-1, -1:])
    return windowed(pulse)[own] - (windowed(lagged)[own] * slopes).sum(axis=1)


def _spectra(windows: np.ndarray) -> np.ndarray:
    """Power at each whole number of beats a minute, with mean 1 over the rates that a heart can have."""
    power = np.abs(np.fft.rfft(windows * tukey(WINDOW_SAMPLES, 0.5), 60 * RATE_HZ)) ** 2
    # Hum above the band leaks into it, and its ripples must not pass for peaks.
    power = power[:, : 2 * _BPM[-1] + 1] + 0.1 * power[:, 2 * _BPM[-1] + 1 :].mean(axis=1, keepdims=True)
    return power / power[:, _BPM].mean(axis=1, keepdims=True).clip(1e-300)


def _share(spectra: np.ndarray) -> np.ndarray:
    """For each rate, how much of the power around it lies in a peak of its own. About 0.3 in noise.

    The band-pass turns slow drift into a hump among the lowest rates. So those are judged on the spectrum of
    the slope, where drift is level, and only against the rates above them.
    """

    def between(power: np.ndarray, low: int, high: int) -> np.ndarray:
        sums = power.cumsum(axis=1)
        return sums[:, _BPM + high] - sums[:, _BPM + low - 1]

    slope = spectra * np.arange(spectra.shape[1]) ** 2
    lobe, flank = between(slope, -_LOBE_BPM, _LOBE_BPM), between(slope, _LOBE_BPM + 1, _SURROUNDINGS_BPM)
    whole = between(spectra, -_SURROUNDINGS_BPM, _SURROUNDINGS_BPM).clip(1e-6)
    return np.where(
        _BPM < _DRIFT_BPM, lobe / (lobe + 2 * flank + 1e-6), between(spectra, -_LOBE_BPM, _LOBE_BPM) / whole
    )


def _smooth(likelihood: np.ndarray) -> np.ndarray:
    """The posterior of each window's rate, where a change of one beat a minute costs a factor of e."""
    change = np.exp(-np.abs(_BPM[:, None] - _BPM)).clip(1e-40)
    change /= change[len(_BPM) // 2].sum()
    belief, forward, backward = np.empty(likelihood.shape), np.ones(len(_BPM)), np.ones(len(_BPM))
    for window, evidence in enumerate(likelihood):
        forward = forward @ change * evidence
        belief[window] = forward = forward / forward.sum()
    for window in reversed(range(len(likelihood))):
        belief[window] *= backward
        backward = change @ (backward * likelihood[window])
        backward /= backward.sum()
    return belief / belief.sum(axis=1, keepdims=True)
