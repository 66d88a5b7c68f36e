import numpy as np
import pytest
from scipy.signal import lfilter

from daywell.allocation.bound import SensorModel, distance_table, fit_sensor_model
from tests.allocation.models import dense_log_bound, problem_of, random_models


@pytest.mark.parametrize(("phi", "count", "expected"), [(0.25, 5, 0.608137), (0.25, 15, 1.704747), (0.8, 15, 0.314724)])
def test_distances_equal_the_reference_values_of_equation_28(phi, count, expected):
    model = SensorModel(np.array([[0.0], [1.0]]), np.array([[0.5], [0.8]]), phi, 0.1)
    assert distance_table(model, 15)[count, 0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("samples", [(5, 5, 5), (0, 14, 1), (1, 0, 0)])
def test_the_tabulated_bound_equals_the_one_from_dense_matrices(samples):
    rng = np.random.default_rng(0)
    models = random_models(rng, sensors=3, states=4)
    problem = problem_of(models, rng, 15)
    assert problem.log_bound(np.array(samples)) == pytest.approx(dense_log_bound(models, problem.priors, samples))


def test_fitting_recovers_a_simulated_process():
    states = np.repeat([0, 1], 4000)
    shocks = np.random.default_rng(0).normal(size=8000) * np.sqrt([0.5, 2.0])[states]
    values = (lfilter([1], [1, -0.6], shocks) + 3 * states)[:, None]
    values[::50] = np.nan
    model = fit_sensor_model(values, states, np.ones(8000, bool), n_states=2, noise_floor=0.01)
    assert model.phi == pytest.approx(0.6, abs=0.03)
    assert model.mean.ravel() == pytest.approx([0, 3], abs=0.15)
    assert model.innovation_variance.ravel() == pytest.approx([0.5, 2], rel=0.1)


def test_a_constant_feature_tells_nothing():
    states = np.repeat([0, 1], [30, 7])
    model = fit_sensor_model(np.full((37, 1), 0.1), states, np.ones(37, bool), n_states=2, noise_floor=0.01)
    assert distance_table(model, 15) == pytest.approx(0, abs=1e-9)
