"""Steps from the rhythm of the acceleration's magnitude, wherever the device is worn."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import binary_dilation, uniform_filter1d

from daywell.measures.samples import EPOCH_S, TRACE_POINTS
from daywell.measures.spells import spells

LEAST_RATE_HZ = 8

_RATE_HZ = TRACE_POINTS // EPOCH_S
_WINDOW = 5 * _RATE_HZ
_STEP_HZ = 0.025
_FREQUENCIES_HZ = np.arange(0, 6 + _STEP_HZ / 2, _STEP_HZ)
_TAPER = np.hanning(_WINDOW + 2)[1:-1] ** 0.5
_PHASES = 2 * np.pi * np.outer(np.arange(_WINDOW) / _RATE_HZ, _FREQUENCIES_HZ)
_WAVES = (np.hstack([np.cos(_PHASES), np.sin(_PHASES)]) * (2 * _TAPER / _TAPER.sum())[:, None]).astype(np.float32)
_WEIGHTS = (_TAPER**2 / np.sum(_TAPER**2)).astype(np.float32)


class _Walk(NamedTuple):
    slowest_hz: float
    shortest_s: int
    clear_s: int
    clear_share: float
    faint_weight: float


_WALKS = {True: _Walk(1.15, 6, 4, 0.67, 0.33), False: _Walk(0.95, 5, 3, 0.55, 1)}
"""By whether it is on the arm, whose ordinary swing has the rhythm of a slow walk, and which does much besides."""
_FASTEST_HZ = 3.3
_LEAST_AMPLITUDE_G = 0.05
_FAINT_G = 0.08
_LEAST_SHARE, _LOOSE_SHARE = 0.4, 0.25
_LOOSE_S = 10
_EDGE_S = 2
_MOST_FASTER = 1.7
_STEADY_HZ = 0.2
_LONGEST_PAUSE_S = 4
_LEAST_OF_USUAL = 0.3
_SHORTEST_BOUT_S = 10
_BLOCK_S = 500
"""So many seconds' spectra stay in the processor's cache."""


def count_steps(traces: np.ndarray, *, on_arm: bool) -> np.ndarray:
    """The steps in each second of consecutive epochs: the cadence, through the time spent walking.

    The idea is that of Straczkiewicz et al. 2023, with a sliding Fourier transform for their wavelets. A walk keeps
    its pace for some seconds, in which most of the variance lies at the harmonics of its stride. It goes on
    through a turn of up to four seconds, and its ends are where the movement falls well below its own usual.
    """
    steps = np.zeros((len(traces), EPOCH_S))
    near = binary_dilation(traces.any(axis=1))
    if not near.any():
        return steps.ravel()
    signal = traces[near].ravel()
    signal = signal - uniform_filter1d(signal, 2 * _RATE_HZ)
    pace, share, amplitude = _rhythm(signal, on_arm)
    walking = _walks(pace, share, amplitude, _WALKS[on_arm])
    if walking.any():
        pace = np.interp(np.arange(len(pace)), np.flatnonzero(walking), pace[walking])
        steps[near] = (pace * _time_walking(signal, walking)).reshape(-1, EPOCH_S)
    return steps.ravel()


def bouts_by_minute(steps: np.ndarray) -> dict[str, np.ndarray]:
    """From the steps in each second: the walks of ten seconds or more, each in the minute in which it starts."""
    columns = {name: np.zeros(len(steps) // 60) for name in ("bouts", "steps", "seconds", "longest_s")}
    for start, end in spells(steps > 0, _SHORTEST_BOUT_S):
        minute = start // 60
        columns["bouts"][minute] += 1
        columns["steps"][minute] += steps[start + 1 : end - 1].sum()  # The first and last seconds are partial.
        columns["seconds"][minute] += end - start - 2
        columns["longest_s"][minute] = max(columns["longest_s"][minute], end - start)
    return columns


def _walks(pace: np.ndarray, share: np.ndarray, amplitude: np.ndarray, walk: _Walk) -> np.ndarray:
    """Which seconds are walking. A faint rhythm must last longer, since a car's suspension gives one too."""
    walking, rhythmic, clear = np.zeros(len(pace), bool), share >= _LEAST_SHARE, share >= walk.clear_share
    steady = rhythmic[1:] & rhythmic[:-1] & (np.abs(np.diff(pace)) <= _STEADY_HZ)
    evidence = clear * np.where(amplitude >= _FAINT_G, 1, walk.faint_weight)
    for start, end in spells(steady, walk.shortest_s - 1):
        walking[start : end + 1] |= evidence[start : end + 1].sum() >= walk.clear_s
    # Once a walk is sure, the strong movement on either side of it is let off keeping the pace.
    loose = walking | ((share >= _LOOSE_SHARE) & (amplitude >= 2 * _FAINT_G))
    return binary_dilation(walking, iterations=_LOOSE_S, mask=loose)


def _rhythm(signal: np.ndarray, on_arm: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each second, the likeliest steps a second, their share of the variance, and their size in g."""
    windows = sliding_window_view(np.pad(signal, (_WINDOW - _RATE_HZ) // 2), _WINDOW)[::_RATE_HZ]
    blocks = np.array_split(windows, len(windows) // _BLOCK_S + 1)
    pace, share, amplitude = zip(*(_rhythm_in(block.copy(), on_arm) for block in blocks), strict=True)
    return np.concatenate(pace), np.concatenate(share), np.concatenate(amplitude)


def _rhythm_in(windows: np.ndarray, on_arm: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    waves = np.square(windows @ _WAVES)
    power = waves[:, : len(_FREQUENCIES_HZ)] + waves[:, len(_FREQUENCIES_HZ) :]
    strides = np.arange(round(_WALKS[on_arm].slowest_hz / 2 / _STEP_HZ), round(_FASTEST_HZ / 2 / _STEP_HZ) + 1)

    def harmonic(number: int, of: np.ndarray) -> np.ndarray:
        places = number * of
        found = np.take_along_axis(power, np.minimum(places, power.shape[1] - 1), axis=1)
        return (found * (places < power.shape[1])).squeeze()

    every = strides[None]
    fit = harmonic(2, every) + (0.4 * (harmonic(1, every) + harmonic(4, every)) if on_arm else 0.8 * harmonic(4, every))
    best = strides[fit.argmax(axis=1)][:, None]
    swing, step, third, fourth = (harmonic(number, best) for number in (1, 2, 3, 4))
    strongest = np.maximum(step, swing * on_arm)
    faster = power[:, _FREQUENCIES_HZ > _FASTEST_HZ].max(axis=1)  # Such as a toothbrush.
    possible = (strongest >= _LEAST_AMPLITUDE_G**2) & (faster * on_arm <= _MOST_FASTER * strongest)
    heel_strike = 0 if on_arm else harmonic(6, best)
    share = (swing + step + third + fourth + heel_strike) / 2 / (np.square(windows) @ _WEIGHTS + 1e-9)
    return 2 * _STEP_HZ * best[:, 0], share * possible, np.sqrt(strongest)


def _time_walking(signal: np.ndarray, walking: np.ndarray) -> np.ndarray:
    """The share of each second. A window is long beside a step, so a walk's ends are found in the signal itself."""
    size = np.sqrt(np.abs(uniform_filter1d(np.square(signal, dtype=float), _RATE_HZ // 2)))
    for start, end in spells(~walking):
        walking[start:end] = start > 0 and end < len(walking) and end - start <= _LONGEST_PAUSE_S
    moving = np.zeros(len(signal), bool)
    for start, end in spells(walking):
        usual = np.median(size[start * _RATE_HZ : end * _RATE_HZ])
        around = slice(max(start - _EDGE_S, 0) * _RATE_HZ, (end + _EDGE_S) * _RATE_HZ)
        strong = size[around] >= _LEAST_OF_USUAL * usual
        for first, last in spells(~strong):
            between = first > 0 and last < len(strong)
            strong[first:last] = between and size[around][first:last].mean() >= _LEAST_OF_USUAL * usual / 3
        moving[around] |= strong
    return moving.reshape(-1, _RATE_HZ).mean(axis=1)
