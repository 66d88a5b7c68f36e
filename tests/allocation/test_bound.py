import numpy as np
import pytest

from daywell.allocation.bound import SensorModel, distance_table


@pytest.mark.parametrize(("phi", "count", "expected"), [(0.25, 5, 0.608137), (0.25, 15, 1.704747), (0.8, 15, 0.314724)])
def test_distances_equal_the_reference_values_of_equation_28(phi, count, expected):
    model = SensorModel(np.array([[0.0], [1.0]]), np.array([[0.5], [0.8]]), phi, 0.1)
    assert distance_table(model, 15)[count, 0] == pytest.approx(expected, abs=1e-6)
