"""The baseline pulse rate: peaks with an adaptive blind period (Winkley and Jiang, section 2)."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from daywell.core.clock import SECOND
from daywell.recognition.heart.beats import is_regular, members
from daywell.recognition.heart.filtering import vertex
from daywell.recognition.heart.wrist import RATE_HZ, WINDOW, Wrist

_INTERVAL_S = (0.27, 2.0)
_DRIFT_S, _JITTER_S, _JITTER_S_PER_G = 0.02, 0.05, 1.0


def count_pulse(wrist: Wrist) -> tuple[np.ndarray, np.ndarray]:
    """Beats a minute in each window, and a quality that falls with irregular intervals and with movement.

    The paper gives the idea and no equations. Here a Kalman filter follows the interval between beats, with a
    measurement noise that grows with acceleration. After a peak the detector is blind for 0.4 of that interval
    at rest, and for up to 0.6 as the noise grows.
    """
    level = np.sqrt(uniform_filter1d(wrist.pulse**2, 3 * RATE_HZ).clip(0))
    peaks, _ = find_peaks(wrist.pulse, height=level / 2)
    seconds = (peaks + vertex(*(wrist.pulse[peaks + step] for step in (-1, 0, 1)))) / RATE_HZ
    shaking = np.sqrt(uniform_filter1d(np.square(np.nan_to_num(wrist.motion)).sum(axis=0), RATE_HZ).clip(0))[peaks]

    interval, variance, beats, estimates = 0.75, 0.25**2, [-np.inf], []
    for time, jitter in zip(seconds.tolist(), (_JITTER_S + _JITTER_S_PER_G * shaking).tolist(), strict=True):
        measured = time - beats[-1]
        if measured < max(_INTERVAL_S[0], interval * (0.6 - 0.2 * _JITTER_S / jitter)):
            continue
        variance += _DRIFT_S**2
        if measured <= _INTERVAL_S[1]:
            gain = variance / (variance + jitter**2)
            interval, variance = interval + gain * (measured - interval), variance * (1 - gain)
        beats.append(time)
        estimates.append(interval)

    times, ends = wrist.starts[0] + (np.array(beats[1:]) * SECOND).astype(np.int64), wrist.starts + WINDOW
    if len(times) < 2:
        return np.full(len(ends), np.nan), np.zeros(len(ends))
    bpm = 60 / members(times, wrist.starts, ends, np.array(estimates)).mean(axis=1).filled(np.nan)
    regular = members(times[1:], wrist.starts, ends, is_regular(np.diff(times))).mean(axis=1).filled(0)
    return bpm, regular**4 * _JITTER_S / (_JITTER_S + _JITTER_S_PER_G * np.nan_to_num(wrist.movement_g()))
