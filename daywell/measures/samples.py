"""The one pass over a day's raw acceleration: the moments of each five seconds, and the steps in them."""

import numpy as np
from numba import njit

EPOCH_S = 5
COLUMNS = ("x", "y", "z", "x_variance", "y_variance", "z_variance", "enmo", "shake", "steps")
"""``shake`` is the standard deviation of the magnitude."""

_STEP_RATE_HZ, _LEAST_STEP_RATE_HZ = 25, 8
_LEAST_SHAKE_G, _LEAST_STEP_G = 0.025, 0.035
_STEP_INTERVAL_S = (0.25, 1.25)
_LEAST_STEPS = 8


@njit(cache=True)
def summarise(x: np.ndarray, y: np.ndarray, z: np.ndarray, edges: np.ndarray, rate_hz: float) -> np.ndarray:
    """Epochs × ``COLUMNS``, in g. Epoch ``i`` holds the samples from ``edges[i]``; an empty one is NaN."""
    summary = np.full((len(edges) - 1, len(COLUMNS)), np.nan)
    magnitude, walker = np.empty(np.diff(edges).max(), np.float32), np.zeros(8)
    for epoch in range(len(edges) - 1):
        first, last = edges[epoch], edges[epoch + 1]
        row = summary[epoch]
        if last > first:
            _moments(x[first:last], y[first:last], z[first:last], magnitude, row)
        if rate_hz >= _LEAST_STEP_RATE_HZ and row[7] >= _LEAST_SHAKE_G:
            row[8] = _count_steps(magnitude[: last - first], rate_hz, walker)
        else:
            walker[:] = 0
            row[8] = 0 if rate_hz >= _LEAST_STEP_RATE_HZ else np.nan
    return summary


@njit(cache=True, fastmath={"reassoc", "contract", "nsz"}, error_model="numpy")
def _moments(x: np.ndarray, y: np.ndarray, z: np.ndarray, magnitude: np.ndarray, row: np.ndarray) -> None:
    """The sums run in float32 to use the vector units, and from the first sample to keep their precision."""
    n, zero, one = len(x), np.float32(0), np.float32(1)
    x0, y0, z0 = x[0], y[0], z[0]
    sx = sy = sz = sxx = syy = szz = enmo = sm = smm = zero
    for i in range(n):
        dx, dy, dz = x[i] - x0, y[i] - y0, z[i] - z0
        excess = np.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]) - one
        magnitude[i] = excess
        sx, sy, sz = sx + dx, sy + dy, sz + dz
        sxx, syy, szz = sxx + dx * dx, syy + dy * dy, szz + dz * dz
        enmo, sm, smm = enmo + (excess + abs(excess)), sm + excess, smm + excess * excess
    row[0], row[1], row[2] = x0 + sx / n, y0 + sy / n, z0 + sz / n
    row[3], row[4], row[5] = sxx / n - (sx / n) ** 2, syy / n - (sy / n) ** 2, szz / n - (sz / n) ** 2
    row[6], row[7] = enmo / (2 * n), np.sqrt(abs(smm / n - (sm / n) ** 2))


@njit(cache=True)
def _count_steps(magnitude: np.ndarray, rate_hz: float, walker: np.ndarray) -> int:
    """A step is a swing of the magnitude, band-passed to 0.5–3 Hz, among at least eight at an even pace.

    ``walker`` carries the filters and the pace from one epoch to the next.
    """
    stride = max(1, int(rate_hz / _STEP_RATE_HZ))
    tick = stride / rate_hz
    fast, slow = 1 - np.exp(-2 * np.pi * 3 * tick), 1 - np.exp(-2 * np.pi * 0.5 * tick)
    smooth, smoother, level, envelope, armed, since, interval, run = walker
    steps = 0
    for first in range(0, len(magnitude), stride):
        total, count = 0.0, min(stride, len(magnitude) - first)
        for i in range(first, first + count):
            total += magnitude[i]
        smooth += fast * (total / count - smooth)
        smoother += fast * (smooth - smoother)
        level += slow * (smoother - level)
        swing = smoother - level
        envelope += tick * (abs(swing) - envelope)
        since += count / rate_hz
        if swing < 0:
            armed = 1.0
        elif armed and swing > max(_LEAST_STEP_G, 0.4 * envelope) and since >= _STEP_INTERVAL_S[0]:
            even = since <= _STEP_INTERVAL_S[1] and (run < 2 or 0.6 < since / interval < 1.67)
            run = run + 1 if even else 1.0
            steps += _LEAST_STEPS if run == _LEAST_STEPS else int(run > _LEAST_STEPS)
            armed, interval, since = 0.0, since, 0.0
    walker[:] = smooth, smoother, level, envelope, armed, since, interval, run
    return steps
