"""The fixed allocations for one state: by exhaustive search where that is quick, and else by relaxation."""

from dataclasses import dataclass, replace
from itertools import combinations
from math import comb, lgamma

import numpy as np

from daywell.allocation.problem import Problem
from daywell.allocation.relaxation import relax_min_energy, relax_min_error

FIXED_RULES = ("equal", "min_error", "min_energy", "min_energy_free")

_MOST_TERMS = 2_000_000
"""The search is exhaustive while allocations × pairs of activities stay below this."""


@dataclass(frozen=True)
class Allocation:
    samples: np.ndarray
    log_bound: float
    feasible: bool


def equal_share(total: int, costs: np.ndarray) -> np.ndarray:
    """What does not divide goes to the cheapest sensors, so that no saving is owed to rounding."""
    samples = np.full(len(costs), total // len(costs))
    samples[np.argsort(costs, kind="stable")[: total % len(costs)]] += 1
    return samples


def shares(total: int, sensors: int) -> np.ndarray:
    """Every way to give ``total`` samples to the sensors, one in each row."""
    bars = [(-1, *places, total + sensors - 1) for places in combinations(range(total + sensors - 1), sensors - 1)]
    return np.diff(np.array(bars), axis=1) - 1


def affordable(costs: np.ndarray, budget: float, most: int) -> np.ndarray:
    """Every allocation of 1 to ``most`` samples that costs no more than ``budget``."""
    rows = np.zeros((1, 0), int)
    for place, cost in enumerate(costs):
        left = (budget * (1 + 1e-9) - rows @ costs[:place]) // cost
        ways = np.minimum(left, most - rows.sum(axis=1)).astype(int) + 1
        counts = np.arange(ways.sum()) - np.repeat(np.cumsum(ways) - ways, ways)
        rows = np.column_stack([np.repeat(rows, ways, axis=0), counts])
    return rows[1:]


def allocate(problem: Problem, *, total: int, log_limit: float) -> dict[str, Allocation]:
    """The equal share, the lowest bound (eq. 10), and the cheapest within the limit: of this total (eq. 12) or any.

    Where nothing is within the limit, the allocation with the lowest bound stands in.
    """
    equal, sensors = equal_share(total, problem.costs), len(problem.costs)
    most_rows = _MOST_TERMS / problem.pairs
    if comb(total + sensors - 1, total) <= most_rows:
        options = shares(total, sensors)
        safest, cheapest = problem.best(options, -np.inf), problem.best(options, log_limit)
    else:
        safest = relax_min_error(problem, equal)
        cheapest = relax_min_energy(problem, np.array([safest, equal]), log_limit, total=total)

    free = relax_min_energy(problem, cheapest[None], log_limit, total=None)
    budget = free @ problem.costs
    if not problem.meets(free, log_limit):
        free = safest
    elif np.log((budget + problem.costs.sum()) / problem.costs).sum() - lgamma(sensors + 1) <= np.log(most_rows):
        # The volume of the simplex above is at least the number of allocations within the budget.
        free = problem.best(affordable(problem.costs, budget, problem.most), log_limit)

    return _judged(problem, dict(zip(FIXED_RULES, (equal, safest, cheapest, free), strict=True)), log_limit)


def allocate_above(problem: Problem, least: np.ndarray, *, total: int, log_limit: float) -> dict[str, Allocation]:
    """As ``allocate``, but each sensor keeps its ``least`` samples, which are no more than its equal share."""
    if not least.any():
        return allocate(problem, total=total, log_limit=log_limit)
    size, left = problem.most - least.sum() + 1, total - int(least.sum())
    rest = replace(problem, tables=np.array([t[n : n + size] for t, n in zip(problem.tables, least, strict=True)]))
    found = dict.fromkeys(FIXED_RULES, least)
    if left:
        found = {name: least + more.samples for name, more in allocate(rest, total=left, log_limit=log_limit).items()}
    if problem.meets(least, log_limit):
        found["min_energy_free"] = least
    return _judged(problem, found | {"equal": equal_share(total, problem.costs)}, log_limit)


def _judged(problem: Problem, found: dict[str, np.ndarray], log_limit: float) -> dict[str, Allocation]:
    return {
        objective: Allocation(samples, float(problem.log_bound(samples)), bool(problem.meets(samples, log_limit)))
        for objective, samples in found.items()
    }
