"""Simulated hearts whose every beat is known."""

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.recording import Recording


def recording(kind, values, rate_hz, start=0):
    """``values`` is one channel, or a row for each axis."""
    values = np.atleast_2d(values).astype(np.float32)
    time = start + np.round(np.arange(values.shape[1]) * SECOND / rate_hz).astype(np.int64)
    return Recording(kind, time, dict(zip(["value"] if len(values) == 1 else "xyz", values, strict=True)))


def beat_times(seconds, bpm, *, jitter_s=0.0, seed=0):
    """``bpm`` is a number, or a function of the time in seconds."""
    rng, times = np.random.default_rng(seed), [0.4]
    while times[-1] < seconds:
        times.append(times[-1] + 60 / (bpm(times[-1]) if callable(bpm) else bpm) + rng.uniform(-jitter_s, jitter_s))
    return np.array([time for time in times if time < seconds - 0.3])


def true_rmssd_ms(beats):
    return 1000 * np.sqrt(np.mean(np.diff(beats, 2) ** 2))


def true_bpm(beats, starts_s):
    windows = [beats[(beats >= start) & (beats < start + 8)] for start in starts_s]
    return np.array([60 / np.diff(inside).mean() if len(inside) > 2 else np.nan for inside in windows])


def _waves(beats, seconds, rate_hz, waves, noise, seed):
    """Each wave is a height, a delay and a width in seconds. Late waves come sooner in a fast heart."""
    time = np.arange(round(seconds * rate_hz)) / rate_hz
    signal = np.random.default_rng(seed).normal(0, noise, len(time)) + 0.3 * np.sin(2 * np.pi * 0.22 * time)
    for beat, pace in zip(beats, np.sqrt(np.gradient(beats)).clip(max=1), strict=True):
        near = slice(max(0, int((beat - 0.5) * rate_hz)), int((beat + 1.2) * rate_hz))
        for height, delay, width in waves:
            scale = pace if abs(delay) > 0.1 else 1
            signal[near] += height * np.exp(-0.5 * ((time[near] - beat - delay * scale) / (width * scale)) ** 2)
    return signal


def ecg_signal(beats, seconds, rate_hz, *, noise=0.02, seed=0):
    waves = [(0.12, -0.17, 0.025), (-0.1, -0.025, 0.008), (1, 0, 0.011), (-0.25, 0.028, 0.009), (0.4, 0.27, 0.045)]
    return _waves(beats, seconds, rate_hz, waves, noise, seed)


def ppg_signal(beats, seconds, rate_hz, *, noise=0.01, seed=0):
    return _waves(beats, seconds, rate_hz, [(1, 0, 0.07), (0.55, 0.25, 0.13)], noise, seed)


def treadmill(seconds, rate_hz, *, seed=0):
    """Rest, two runs at different speeds and rest: the beats, the PPG under its artefact, and the acceleration."""
    rng, time = np.random.default_rng(seed), np.arange(seconds * rate_hz) / rate_hz
    knots = np.array([0, 0.1, 0.13, 0.3, 0.33, 0.5, 0.53, 0.7, 0.73, 0.9, 0.93, 1]) * seconds
    rates = [75, 78, 95, 125, 135, 165, 163, 140, 146, 172, 165, 130]
    beats = beat_times(seconds, lambda at: np.interp(at, knots, rates), jitter_s=0.01, seed=seed)
    steps = np.interp(time, knots, [140, 140, 145, 145, 170, 170, 148, 148, 176, 176, 110, 110]) + rng.uniform(-8, 8)
    effort = np.interp(time, knots, [0, 0, 0.6, 0.6, 1, 1, 0.6, 0.6, 1, 1, 0.1, 0])
    stride = 2 * np.pi * np.cumsum(steps / 120 * (1 + 0.02 * np.sin(time / 3))) / rate_hz

    def swing(sizes):
        return effort * sum(size * np.sin((k + 1) * stride + rng.uniform(0, 6)) for k, size in enumerate(sizes))

    axes = np.array([swing([0.5, 0.8, 0.15]) for _ in range(3)]) + rng.normal([[0], [0], [1]], 0.01, (3, len(time)))
    return beats, ppg_signal(beats, seconds, rate_hz, noise=0.1, seed=seed) + swing([1, 1.5, 0.4]), axes
