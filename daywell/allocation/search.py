"""Exhaustive search over the ways to share a fixed number of samples."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import logsumexp


@dataclass(frozen=True)
class Allocation:
    samples: np.ndarray
    log_bound: float
    feasible: bool


def shares(total: int, sensors: int) -> np.ndarray:
    """Every way to give ``total`` samples to the sensors, one in each row."""
    bars = [(-1, *places, total + sensors - 1) for places in combinations(range(total + sensors - 1), sensors - 1)]
    return np.diff(np.array(bars), axis=1) - 1


def log_bounds(tables: list[np.ndarray], priors: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """The logarithm of the union bound (eq. 27) for each row of ``samples``."""
    first, second = np.triu_indices(len(priors), 1)
    distances = sum(table[counts] for table, counts in zip(tables, samples.T, strict=True))
    return logsumexp(np.log(priors[first] * priors[second]) / 2 - distances, axis=1)


def allocate(
    tables: list[np.ndarray], priors: np.ndarray, costs: np.ndarray, *, total: int, error_factor: float
) -> dict[str, Allocation]:
    """The equal share, the one with the lowest bound, and the cheapest within the limit (eq. 10 and 12)."""
    options = shares(total, len(tables))
    bounds, energy = log_bounds(tables, priors, options), options @ costs
    equal = np.lexsort((energy, np.ptp(options, axis=1)))[0]
    within = bounds <= bounds[equal] + np.log(error_factor) + 1e-12
    best = np.argmin(bounds)
    cheapest = np.lexsort((bounds, energy, ~within))[0] if within.any() else best
    return {
        objective: Allocation(options[row], float(bounds[row]), bool(within[row]))
        for objective, row in (("equal", equal), ("min_error", best), ("min_energy", cheapest))
    }
