from itertools import product

import numpy as np
import pytest

from daywell.allocation.relaxation import relax_min_energy, relax_min_error
from daywell.allocation.search import allocate, allocate_above, equal_share, shares
from tests.allocation.models import problem_of, random_models


def random_problem(seed, sensors, total, most=None):
    rng = np.random.default_rng(seed)
    problem = problem_of(random_models(rng, sensors, states=5), rng, most or 3 * total)
    equal = equal_share(total, problem.costs)
    return problem, equal, float(problem.log_bound(equal))


@pytest.mark.parametrize(("seed", "factor"), list(product(range(4), (0.3, 1, 5))))
def test_each_objective_is_the_best_of_all_allocations(seed, factor):
    problem, _, equal_bound = random_problem(seed, 3, 9)
    limit = equal_bound + np.log(factor)
    every = np.array([row for row in product(range(28), repeat=3) if 0 < sum(row) <= 27])
    bounds, energy, fixed = problem.log_bound(every), every @ problem.costs, every.sum(axis=1) == 9
    found = allocate(problem, total=9, log_limit=limit)
    assert found["min_error"].log_bound == pytest.approx(bounds[fixed].min())
    for objective, allowed in (("min_energy", fixed), ("min_energy_free", True)):
        within = allowed & (bounds <= limit + 1e-9)
        assert found[objective].feasible == within.any()
        if within.any():
            assert found[objective].samples @ problem.costs == pytest.approx(energy[within].min())


@pytest.mark.parametrize("least", [(1, 1, 1), (2, 0, 2), (3, 3, 3)])
@pytest.mark.parametrize("factor", [1, 50])
def test_each_objective_is_the_best_of_those_that_keep_some_samples(least, factor):
    problem, _, equal_bound = random_problem(1, 3, 9)
    every = np.array([row for row in product(*(range(count, 28) for count in least)) if sum(row) <= 27])
    limit, energy, fixed = equal_bound + np.log(factor), every @ problem.costs, every.sum(axis=1) == 9
    found, within = allocate_above(problem, np.array(least), total=9, log_limit=limit), problem.meets(every, limit)
    assert found["min_error"].log_bound == pytest.approx(problem.log_bound(every[fixed]).min())
    assert found["min_energy"].samples @ problem.costs == pytest.approx(energy[within & fixed].min())
    assert found["min_energy_free"].samples @ problem.costs == pytest.approx(energy[within].min())


def test_where_nothing_meets_the_limit_the_lowest_bound_is_given():
    problem, _, _ = random_problem(0, 3, 9)
    found = allocate(problem, total=9, log_limit=-500)
    assert not any(allocation.feasible for allocation in found.values())
    assert found["min_energy"].log_bound == found["min_energy_free"].log_bound == found["min_error"].log_bound


@pytest.mark.parametrize("seed", range(12))
def test_the_relaxation_comes_within_two_percent_of_the_search(seed):
    problem, equal, limit = random_problem(seed, 4, 24)
    exact = allocate(problem, total=24, log_limit=limit)
    safest = relax_min_error(problem, equal)
    assert safest.sum() == 24
    assert problem.log_bound(safest) <= exact["min_error"].log_bound + 0.02
    for objective, total in (("min_energy", 24), ("min_energy_free", None)):
        samples = relax_min_energy(problem, equal[None], limit, total=total)
        assert problem.meets(samples, limit)
        assert samples.sum() == (total or samples.sum())
        assert samples @ problem.costs <= 1.02 * exact[objective].samples @ problem.costs


def test_eight_sensors_share_a_hundred_samples():
    problem, equal, limit = random_problem(0, 8, 100)
    found = allocate(problem, total=100, log_limit=limit)
    energy = {objective: allocation.samples @ problem.costs for objective, allocation in found.items()}
    assert all(allocation.feasible for allocation in found.values())
    assert found["min_error"].samples.sum() == found["min_energy"].samples.sum() == 100
    assert energy["min_energy_free"] < energy["min_energy"] < equal @ problem.costs


def test_shares_are_all_there_and_what_does_not_divide_goes_to_the_cheapest():
    assert len(np.unique(shares(15, 3), axis=0)) == 136
    assert equal_share(8, np.array([1, 0.5, 0.7])).tolist() == [2, 3, 3]
