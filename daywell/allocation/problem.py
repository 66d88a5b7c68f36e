"""What every search asks of an allocation: its cost, and the union bound on its error."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Problem:
    """Each sensor's ``distance_table``, the chance of each activity, and each sensor's cost for one sample."""

    tables: np.ndarray
    """Each sensor's ``distance_table``: sensors × samples × pairs of activities."""
    priors: np.ndarray
    """The chance of each activity after the current state."""
    costs: np.ndarray

    @property
    def most(self) -> int:
        """The largest total that the tables allow."""
        return self.tables.shape[1] - 1

    @property
    def pairs(self) -> int:
        return self.tables.shape[2]

    @cached_property
    def log_weights(self) -> np.ndarray:
        first, second = np.triu_indices(len(self.priors), 1)
        with np.errstate(divide="ignore"):
            return np.log(self.priors[first] * self.priors[second]) / 2

    def log_bound(self, samples: np.ndarray) -> np.ndarray:
        """The logarithm of eq. 27, for one allocation or for one in each row."""
        terms = self.log_weights - sum(table[counts] for table, counts in zip(self.tables, samples.T, strict=True))
        top = terms.max(axis=-1)
        return top + np.log(np.exp(terms - top[..., None]).sum(axis=-1))

    def meets(self, samples: np.ndarray, log_limit: float) -> np.ndarray:
        return _within(self.log_bound(samples), log_limit)

    def best(self, options: np.ndarray, log_limit: float) -> np.ndarray:
        """The cheapest row within the limit, or else the one with the lowest bound. Of equals, the first."""
        bounds, energy = self.log_bound(options), np.round(options @ self.costs / self.costs.max(), 9)
        within, bounds = _within(bounds, log_limit), bounds.round(9)
        keys = (bounds, energy, ~within) if within.any() else (energy, bounds)
        return options[np.lexsort(keys)[0]]


def _within(log_bounds: np.ndarray, log_limit: float) -> np.ndarray:
    return log_bounds <= log_limit + 1e-9
