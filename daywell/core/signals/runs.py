"""Stretches of a signal with no gap in them."""

import numpy as np

from daywell.core.clock import SECOND


def median(values: np.ndarray) -> float:
    """Of at least one finite value. On the samples of a short file, NumPy's takes twice as long."""
    ordered = np.sort(values)
    return (float(ordered[(len(ordered) - 1) // 2]) + float(ordered[len(ordered) // 2])) / 2


def gap_limit(steps: np.ndarray) -> int:
    """The longest step between samples that is no gap: three usual steps, and at least 0.25 s."""
    sample = steps[:: max(1, len(steps) // 4999)]
    sample = sample[sample > 0]
    return max(3 * int(median(sample)) if len(sample) else 0, SECOND // 4)


def runs(time: np.ndarray) -> list[slice]:
    """The rows of each unbroken stretch of times that are in order."""
    steps = np.diff(time)
    cuts = (np.flatnonzero(steps > gap_limit(steps)) + 1).tolist()
    return [slice(first, last) for first, last in zip([0, *cuts], [*cuts, len(time)], strict=True) if last]


def rate_hz(time: np.ndarray) -> float:
    """The true rate of one unbroken stretch of at least two samples."""
    return (len(time) - 1) * SECOND / float(time[-1] - time[0])
