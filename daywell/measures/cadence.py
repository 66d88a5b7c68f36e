"""Steps from the rhythm of the acceleration's magnitude, wherever the device is worn."""

import numpy as np

from daywell.measures.samples import EPOCH_S, TRACE_POINTS

LEAST_RATE_HZ = 8

_FREQUENCIES_HZ = np.arange(12, 111) / 20
_SLOWER, _FASTER = _FREQUENCIES_HZ < 1.2, _FREQUENCIES_HZ > 3.2
_STEPPING = ~_SLOWER & ~_FASTER
_LEAST_AMPLITUDE_G = 0.07
_LEAST_SHARE = 0.15
_MOST_FASTER = 1.3
_STEADY_HZ = 0.25
_TAPER = np.hanning(TRACE_POINTS + 2)[1:-1] ** 0.5
_PHASES = 2 * np.pi * np.outer(np.arange(TRACE_POINTS) * EPOCH_S / TRACE_POINTS, _FREQUENCIES_HZ)
_WAVES = (np.hstack([np.cos(_PHASES), np.sin(_PHASES)]) * (2 * _TAPER / _TAPER.sum())[:, None]).astype(np.float32)


def count_steps(traces: np.ndarray) -> np.ndarray:
    """The steps in each of consecutive epochs: its cadence times its length, if it is walking.

    The idea is that of Straczkiewicz et al. 2023, with a Fourier transform of each epoch for their wavelets. Walking
    is a peak at 1.2 to 3.2 Hz that is strong, holds a fair share of the variance that is not the arm's swing at
    half its rate, is not outdone by something faster (such as a toothbrush), and keeps its pace into the next epoch
    or from the last.
    """
    moving = np.flatnonzero(traces.any(axis=1))
    centred = traces[moving] - traces[moving].mean(axis=1, keepdims=True)
    power = ((centred @ _WAVES) ** 2).reshape(len(moving), 2, len(_FREQUENCIES_HZ)).sum(axis=1)
    summits = (power >= np.roll(power, 1, axis=1)) & (power >= np.roll(power, -1, axis=1))
    stepping = power * (summits & _STEPPING)
    peak, rate_hz = stepping.max(axis=1), _FREQUENCIES_HZ[stepping.argmax(axis=1)]
    arm_swing = power[np.arange(len(power)), np.searchsorted(_FREQUENCIES_HZ, rate_hz / 2)]
    walking = (
        (peak >= _LEAST_AMPLITUDE_G**2)
        & (peak / 2 >= _LEAST_SHARE * (centred.var(axis=1) - arm_swing / 2))
        & (power[:, _FASTER].max(axis=1) <= _MOST_FASTER**2 * peak)
    )
    pace = np.full(len(traces), np.nan)
    pace[moving[walking]] = rate_hz[walking]
    steady = np.abs(np.diff(pace, prepend=np.nan, append=np.nan)) <= _STEADY_HZ
    return np.where(steady[:-1] | steady[1:], pace * EPOCH_S, 0)
