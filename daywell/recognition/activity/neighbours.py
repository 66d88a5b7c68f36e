"""The windows around a window, on its own side of any gap."""

import numpy as np


def run_bounds(follows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the first row of its unbroken run, and the row after its last."""
    firsts = np.flatnonzero(np.append(True, ~follows[1:]))
    run = np.searchsorted(firsts, np.arange(len(follows)), side="right") - 1
    return firsts[run], np.append(firsts[1:], len(follows))[run]


def sums_around(values: np.ndarray, follows: np.ndarray, size: int) -> np.ndarray:
    """For each row, the sum of those of the ``size`` rows around it that lie in its run."""
    (first, after), start = run_bounds(follows), np.arange(len(values)) - size // 2
    totals = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
    return totals[np.minimum(start + size, after)] - totals[np.maximum(start, first)]


def means_around(values: np.ndarray, follows: np.ndarray, size: int) -> np.ndarray:
    return (sums_around(values, follows, size).T / sums_around(np.ones(len(values)), follows, size)).T
