import numpy as np
import pytest

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.calibration import fit_calibration, still_points

GAIN, OFFSET = np.array([1.04, 0.97, 1.02]), np.array([0.05, -0.02, 0.03])


def sphere(count):
    points = np.random.default_rng(1).normal(size=(count, 3))
    return points / np.linalg.norm(points, axis=1)[:, None]


def test_gain_and_offset_are_recovered_despite_outliers():
    true = sphere(200)
    true[:5] *= 1.15
    fit = fit_calibration((true - OFFSET) / GAIN)
    assert [*fit.gain, *fit.offset] == pytest.approx([*GAIN, *OFFSET], abs=0.002)


def test_the_six_faces_of_a_box_are_enough():
    fit = fit_calibration((np.vstack([np.eye(3), -np.eye(3)]) - OFFSET) / GAIN)
    assert [*fit.gain, *fit.offset] == pytest.approx([*GAIN, *OFFSET], abs=0.001)


def test_one_side_of_the_sphere_or_a_true_device_is_left_alone():
    points = sphere(200)
    assert fit_calibration((points[points[:, 2] > 0] - OFFSET) / GAIN) is None
    assert fit_calibration(points) is None


def test_idle_sleep_and_movement_are_no_still_points():
    noise = np.repeat([0.004, 0, 0.1], 500)[:, None]
    values = np.random.default_rng(0).normal([0, 0.6, 0.8], noise).astype(np.float32)
    start, mean = still_points(
        Recording("accelerometer", np.arange(1500) * SECOND // 50, dict(zip("xyz", values.T, strict=True)))
    )
    assert start.tolist() == [0]
    assert mean[0] == pytest.approx([0, 0.6, 0.8], abs=0.002)
