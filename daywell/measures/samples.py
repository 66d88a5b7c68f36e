"""The one pass over a day's raw acceleration: what each five seconds hold."""

import numpy as np
from numba import njit

EPOCH_S = 5
COLUMNS = ("x", "y", "z", "x_variance", "y_variance", "z_variance", "enmo", "shake")
"""``shake`` is the standard deviation of the magnitude."""
TRACE_POINTS = 60

_LEAST_SHAKE_G = 0.03
_EPOCH_NS = EPOCH_S * 10**9
_LONGEST_GAP_NS = 5 * 10**8


@njit(cache=True)
def summarise(
    time: np.ndarray, origin: int, x: np.ndarray, y: np.ndarray, z: np.ndarray, edges: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Epochs × ``COLUMNS``, and epochs × ``TRACE_POINTS`` of the magnitude, all in g.

    Epoch ``i`` holds the samples from ``edges[i]``, and the first starts at ``origin``.
    An empty one is NaN. The trace of a calm one is zero.
    """
    summary = np.full((len(edges) - 1, len(COLUMNS)), np.nan)
    traces = np.zeros((len(summary), TRACE_POINTS), np.float32)
    magnitude = np.empty(np.diff(edges).max(), np.float32)
    for epoch in range(len(summary)):
        first, last = edges[epoch], edges[epoch + 1]
        if last > first:
            _moments(x[first:last], y[first:last], z[first:last], magnitude, summary[epoch])
            if summary[epoch, -1] >= _LEAST_SHAKE_G:
                _thin(time[first:last], origin + epoch * _EPOCH_NS, magnitude[: last - first], traces[epoch])
    return summary, traces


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
def _thin(time: np.ndarray, start: int, values: np.ndarray, trace: np.ndarray) -> None:
    """Each point is the mean of its samples. With fewer than two it is interpolated, though not across a gap."""
    width, last = _EPOCH_NS // TRACE_POINTS, 0
    for point in range(TRACE_POINTS):
        first, total, middle = last, 0.0, start + point * width + width // 2
        while last < len(time) and time[last] < start + (point + 1) * width:
            total += values[last]
            last += 1
        if last - first > 1:
            trace[point] = total / (last - first)
            continue
        after = first + (last > first and time[first] < middle)
        left, right = max(after - 1, 0), min(after, len(time) - 1)
        if max(abs(time[right] - middle), abs(middle - time[left])) < _LONGEST_GAP_NS:
            share = (middle - time[left]) / (time[right] - time[left]) if time[right] > time[left] else 0.0
            trace[point] = values[left] + share * (values[right] - values[left])
