"""Features and rules that hold on stretches which did not choose them. All data is simulated."""

import numpy as np
import pytest

from daywell.allocation.choosing import cross_fitted_features
from daywell.allocation.fitting import Sensor
from daywell.allocation.planning import Planner
from daywell.params.allocation import AllocationParams

STATES = np.repeat(np.arange(3), 100)
LATE = np.arange(300) % 100 >= 70
EVEN = np.full(3, 1 / 3)


def noise(seed, features):
    return np.random.default_rng(seed).normal(size=(len(STATES), features))


def plan(values, **params):
    sensors = {
        name: Sensor(cost, [f"{name}:epochs:{n}" for n in range(rows.shape[1])], rows)
        for (name, rows), cost in zip(values.items(), (0.5, 0.8, 1.0, 1.0), strict=False)
    }
    return Planner(sensors, STATES, np.ones(len(STATES), bool), AllocationParams(**params)).plan(EVEN).rules


@pytest.fixture(scope="module")
def slipped():
    """The cheapest sensor is the best, until it slips in the held-out stretch and shows another activity."""
    shown = np.where(LATE, (STATES + 1) % 3, STATES)
    levels = {"belt": 9 * shown, "arm": 7 * STATES, "leg": 7 * STATES, "broken": 0 * STATES}
    return {name: level[:, None] + noise(seed, 4) for seed, (name, level) in enumerate(levels.items())}


def test_the_one_feature_that_parts_two_activities_is_found_among_many_that_part_the_third():
    values = noise(0, 61)
    values[:, :60] += 20 * (STATES == 0)[:, None]
    values[:, 60] += 5 * (STATES == 1)
    assert 60 in cross_fitted_features(values, STATES, noise_floor=0.01)


def test_a_feature_that_wanders_within_an_activity_is_passed_over():
    values = noise(0, 2)
    values[:, 0] = np.random.default_rng(1).permutation(9).repeat(34)[:300] + values[:, 0] / 100
    values[:, 1] += 3 * STATES
    assert cross_fitted_features(values, STATES, noise_floor=0.01).tolist() == [1]


def test_other_sensors_outvote_one_that_slips_where_the_paper_leaves_it_on_alone(slipped):
    ours, papers = (plan(slipped, method=method)["min_energy_free"] for method in ("robust", "thatte"))
    assert papers.replay_error > 0.9 and papers.samples["arm"] == papers.samples["leg"] == 0
    assert ours.replay_error == 0 and ours.energy_saving > 0.5


def test_only_a_sensor_that_tells_something_keeps_samples(slipped):
    rules = plan(slipped)
    assert rules["min_energy"].samples == {"belt": 13, "arm": 1, "leg": 1, "broken": 0}
    assert all(rule.log10_error_bound == pytest.approx(-6) for rule in rules.values() if rule.stop_margin is None)


def test_a_limit_under_the_floor_is_kept_to_the_letter(slipped):
    rule = plan(slipped, error_limit=1e-100)["min_energy_free"]
    assert rule.feasible and rule.log10_error_bound <= -100


def test_a_rule_that_fails_in_cross_validation_keeps_more_of_the_other_sensors():
    odd = (STATES == 1) & (np.arange(300) % 100 < 20)
    values = {"belt": 8 * np.where(odd, 0, STATES)[:, None] + noise(0, 4)}
    values |= {name: 8 * STATES[:, None] + noise(seed, 4) for seed, name in enumerate(["arm", "leg"], 1)}
    assert plan(values, error_limit=0.01, method="thatte")["min_energy"].samples["belt"] == 15
    assert plan(values, error_limit=0.01)["min_energy"].samples["belt"] < 15
