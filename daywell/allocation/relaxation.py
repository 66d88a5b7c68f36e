"""The continuous relaxation (Thatte et al. 2010, V-B), and the way back to whole samples.

The paper makes the distances continuous with eq. 29, which is wrong as printed: here the exact tables are
interpolated. Rounding alone can break the limit, so the rounded point is then improved by moving one or two
samples at a time.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import minimize

from daywell.allocation.problem import Problem

_MOST_MOVES = 3000


def relax_min_error(problem: Problem, start: np.ndarray) -> np.ndarray:
    """Eq. 10, for the total of ``start``. The answer is never worse than ``start``."""
    total = int(start.sum())
    point = _solve(lambda point: _smooth_bound(problem, point), start, [_total(total)], total)
    return _improve(problem, np.array([_round(point, total), start]), -np.inf, fixed=True)


def relax_min_energy(problem: Problem, starts: np.ndarray, log_limit: float, *, total: int | None) -> np.ndarray:
    """Eq. 12, or with no ``total`` the same for any total. The answer is never worse than a row of ``starts``."""
    costs, most = problem.costs / problem.costs.max(), total or problem.most
    limit = {
        "type": "ineq",
        "fun": lambda point: log_limit - _smooth_bound(problem, point)[0],
        "jac": lambda point: -_smooth_bound(problem, point)[1],
    }
    size = _total(most) | {"type": "eq" if total else "ineq"}
    point = _solve(lambda point: (point @ costs, costs), starts[0], [limit, size], most)
    rounded = _round(point, total or int(np.clip(np.ceil(point.sum()), 1, most)))
    return _improve(problem, np.array([rounded, *starts]), log_limit, fixed=total is not None)


def _smooth_bound(problem: Problem, point: np.ndarray) -> tuple[float, np.ndarray]:
    """The logarithm of the bound between whole numbers of samples, and its gradient."""
    sensors, below = np.arange(len(point)), np.clip(point, 0, problem.most - 1).astype(int)
    low = problem.tables[sensors, below]
    slope = problem.tables[sensors, below + 1] - low
    terms = problem.log_weights - low.sum(axis=0) - (point - below) @ slope
    value = np.logaddexp.reduce(terms)
    return float(value), -slope @ np.exp(terms - value)


def _total(total: int) -> dict[str, object]:
    return {"type": "eq", "fun": lambda point: total - point.sum(), "jac": lambda point: -np.ones(len(point))}


def _solve(objective: Callable, start: np.ndarray, constraints: list, most: int) -> np.ndarray:
    found = minimize(
        objective,
        start.astype(float),
        jac=True,
        method="SLSQP",
        bounds=[(0, most)] * len(start),
        constraints=constraints,
        options={"maxiter": 40, "ftol": 1e-4},
    )
    return found.x.clip(0) if np.isfinite(found.x).all() and found.x.sum() > 1e-6 else start


def _round(point: np.ndarray, total: int) -> np.ndarray:
    """Whole numbers of this total, by the largest remainders."""
    scaled = point * total / point.sum()
    samples = scaled.astype(int)
    samples[np.argsort(samples - scaled)[: total - samples.sum()]] += 1
    return samples


def _improve(problem: Problem, starts: np.ndarray, log_limit: float, *, fixed: bool) -> np.ndarray:
    """From each start, go to the best neighbour until there is no better one."""
    moves, ends = _moves(len(problem.costs), fixed), []
    for samples in starts:
        for _ in range(problem.most):
            options = samples + moves
            totals = options.sum(axis=1)
            better = problem.best(
                options[(options >= 0).all(axis=1) & (totals > 0) & (totals <= problem.most)], log_limit
            )
            if (better == samples).all():
                break
            samples = better
        ends.append(samples)
        # Later starts are fall-backs: they are worth a descent only if they already beat this end.
        if (problem.best(np.array([samples, *starts]), log_limit) == samples).all():
            break
    return problem.best(np.array([*ends, *starts]), log_limit)


@cache
def _moves(sensors: int, fixed: bool) -> np.ndarray:
    """Staying put, and then every change by up to two steps. A step moves a sample, or adds or drops one."""
    units = np.eye(sensors + (not fixed), sensors, dtype=int)
    moves = np.unique((units[:, None] - units).reshape(-1, sensors), axis=0)
    if len(moves) ** 2 / 4 <= _MOST_MOVES:
        moves = np.unique((moves[:, None] + moves).reshape(-1, sensors), axis=0)
    return moves[np.argsort(np.abs(moves).sum(axis=1), kind="stable")]
