"""The measures of one trial. ``sway`` is the centre of pressure in cm, with one row for each of two axes."""

import numpy as np
from scipy import signal, stats

from daywell.core.clock import SECOND
from daywell.core.signals.runs import gap_limit
from daywell.measures.balance.columns import BIN_HZ, BINS, LAGS_MS

_SHORTEST_S = 3


def measure_trial(time: np.ndarray, sway: np.ndarray) -> dict[str, float | str]:
    """A trial's columns of the ``balance`` table, or the ``reason`` for which it has none."""
    steps = np.diff(time)
    steady = (steps > 0) & (steps <= gap_limit(steps)) if len(steps) else np.empty(0, bool)
    duration_s = float(steps[steady].mean()) * len(time) / SECOND if steady.any() else 0.0
    if duration_s < _SHORTEST_S:
        return {"duration_s": duration_s, "reason": f"too short: a trial needs {_SHORTEST_S} s"}
    sway, rate_hz = sway.astype(float), len(time) / duration_s
    if stuck := " or ".join(axis for axis, values in zip("xy", sway, strict=True) if not np.ptp(values)):
        return {"duration_s": duration_s, "reason": f"the centre of pressure never moves in {stuck}. Check the plate."}
    row: dict[str, float | str] = {
        "duration_s": duration_s,
        "sway_area_cm2": prediction_ellipse(sway)[0],
        "velocity_cm_s": float(np.hypot(*np.diff(sway))[steady].sum()) / duration_s,
        "mean_frequency_hz": mean_frequency(sway, rate_hz),
    }
    for axis, values in zip("xy", sway, strict=True):
        bins = spectral_bins(values, rate_hz)
        lagged = np.interp(LAGS_MS, np.arange(len(values)) * 1000 / rate_hz, autocovariance(values))
        row |= {f"{axis}_bin_{k}": value for k, value in enumerate(bins, 1)}
        row |= {f"{axis}_sum_{k}": value for k, value in enumerate(bins.cumsum(), 1)}
        row |= {f"{axis}_autocovariance_{lag}ms": value for lag, value in zip(LAGS_MS, lagged, strict=True)}
    return row


def prediction_ellipse(sway: np.ndarray) -> tuple[float, np.ndarray]:
    """The area in cm² of the ellipse that holds a further sample with probability 0.95, and its outline about 0."""
    count = sway.shape[1]
    reach = stats.f.ppf(0.95, 2, count - 2) * 2 * (count - 1) * (count + 1) / (count * (count - 2))
    variances, directions = np.linalg.eigh(np.cov(sway))
    radii, angles = np.sqrt(reach * np.maximum(variances, 0)), np.linspace(0, 2 * np.pi, 61)
    return float(np.pi * radii.prod()), directions * radii @ np.stack([np.cos(angles), np.sin(angles)])


def mean_frequency(sway: np.ndarray, rate_hz: float) -> float:
    """The centroid of each axis's Welch spectrum, on segments of half the trial, weighted by the axis's power."""
    frequencies, power = signal.welch(sway, rate_hz, nperseg=sway.shape[1] // 2)
    power = power[power.any(axis=1)]
    centroids = np.trapezoid(frequencies * power, frequencies) / np.trapezoid(power, frequencies)
    return float(np.average(centroids, weights=power.sum(axis=1))) if len(power) else np.nan


def spectral_bins(values: np.ndarray, rate_hz: float) -> np.ndarray:
    """Grigoryan's eq. 5.2: the spectrum summed in ten equal bins, in cm·√Hz. A bin above half the rate is NaN.

    The thesis adds complex coefficients, which cancel: these are the magnitudes of the detrended, one-sided spectrum.
    The bins span 0 to 25 Hz, as at the thesis's 50 Hz, and are scaled as a density, so that trials of any rate and
    length compare. A Hann window keeps the slow sway, which is a thousand times larger, out of the upper bins.
    """
    frequencies, density = signal.periodogram(values, rate_hz, window="hann", detrend="linear")
    edges = np.arange(BINS + 1) * BIN_HZ
    numbers = np.ceil(frequencies[1:] / BIN_HZ - 1e-6).astype(int) - 1
    sums = np.bincount(numbers, np.sqrt(density[1:]) * frequencies[1], BINS)[:BINS]
    return np.where(edges[1:] <= 1.01 * rate_hz / 2, sums, np.nan)


def autocovariance(values: np.ndarray) -> np.ndarray:
    """In cm² at every lag from 0, with the number of samples as the divisor."""
    centred = values - values.mean()
    return signal.correlate(centred, centred, method="fft")[len(values) - 1 :] / len(values)


def memory_s(sway: np.ndarray, rate_hz: float) -> float:
    """The lag at which the autocovariance of both axes together has fallen to 1/e of the variance."""
    covariance = autocovariance(sway[0]) + autocovariance(sway[1])
    return float(np.argmax(covariance < covariance[0] / np.e)) / rate_hz
