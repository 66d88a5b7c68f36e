import numpy as np
import pandas as pd
import pytest
from scipy import signal
from scipy.spatial.transform import Rotation

from daywell.core.clock import MINUTE, SECOND
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.recognition.features.sets import SETS
from daywell.recognition.features.table import align, signal_features, with_epochs

GRID = Grid.of(0, window_length_s=2.56, overlap=0.5)


def features(values, sets, *, kind="accelerometer", rate_hz=50, grid=GRID):
    channels = dict(zip("xyz", values.T.astype(np.float32), strict=False))
    recording = Recording(kind, (np.arange(len(values)) * SECOND / rate_hz).astype(np.int64), channels)
    return signal_features("s", recording, grid, sets)


def wandering(size=600):
    return signal.lfilter([1], [1, -0.8], np.random.default_rng(0).gamma(2, [0.1, 0.05, 0.02], (size, 3)), axis=0)


@pytest.mark.parametrize("kind", ["accelerometer", "gyroscope"])
def test_invariant_features_are_the_same_turned_or_mirrored(kind):
    turn = Rotation.from_rotvec([1, 2, -0.5]).as_matrix() @ np.diag([1, -1, 1])
    found = [features(values, ["invariant"], kind=kind) for values in (wandering(), wandering() @ turn)]
    pd.testing.assert_frame_equal(*found, atol=2e-3)


def test_the_rhythm_of_brushing_is_found_above_the_arms_sway():
    time = np.arange(200)[:, None] / 20
    values = [0, 0, 1] + 0.5 * np.sin(2 * np.pi * 0.8 * time) * [1, 0, 0] + 0.1 * np.sin(2 * np.pi * 4.7 * time)
    found = features(values, ["invariant"], rate_hz=20).iloc[1]
    np.testing.assert_allclose(found[["s:invariant:rhythm_hz", "s:invariant:fast_rhythm_hz"]], [0.8, 4.7], atol=0.2)


def test_two_axes_give_inces_sixteen_features_with_the_energy_of_a_high_passed_periodogram():
    values = wandering()[:, :2]
    found = features(values, ["dyadic"], grid=Grid.of(0, window_length_s=1.28, overlap=0.5))
    assert found.shape[1] == 16
    hz, power = signal.periodogram(values[:64, 0], 50, np.hanning(64), scaling="spectrum")
    power *= (
        np.abs(signal.freqs(*signal.butter(1, 1, "high", analog=True), hz)[1]) ** 2 * np.hanning(64).mean() ** 2 / 2
    )
    expected = [np.log(power[first:last].sum()) for first, last in ((2, 4), (4, 8), (8, 16))]
    np.testing.assert_allclose(found.iloc[0][[f"s:dyadic:x_band{n}" for n in (1, 2, 3)]], expected, atol=0.01)


@pytest.mark.parametrize(("rate_hz", "axes"), [(2, 3), (25, 2), (100, 3)])
def test_a_device_lying_still_has_finite_features_at_any_rate(rate_hz, axes):
    for kind, level in (("accelerometer", 0.5), ("accelerometer", 0), ("gyroscope", 0)):
        found = features(np.full((10 * rate_hz, axes), level), SETS, kind=kind, rate_hz=rate_hz)
        assert len(found) and np.isfinite(found).all(axis=None)


def test_a_device_swapped_for_one_with_two_axes_keeps_all_its_windows():
    values = wandering(40_000)
    values[16_000:, 2] = np.nan
    found = features(values, ["motion"])
    assert found.index.is_monotonic_increasing and found["s:axes:x_mean"].notna().all()
    assert found[["s:invariant:spread0", "s:invariant:planar_spread0"]].iloc[[0, -1]].notna().to_numpy().tolist() == [
        [True, False],
        [False, True],
    ]


def test_a_window_gets_the_epoch_in_which_it_starts_and_none_in_a_gap():
    windows = align([pd.DataFrame(index=np.array([30, 70, 130, 200, 610]) * SECOND)], 2 * SECOND)
    epochs = Recording("epochs", np.array([1, 2, 9, 10]) * MINUTE, {"pulse": np.array([61.0, 62, 69, 70])})
    np.testing.assert_array_equal(
        with_epochs(windows, {"band": epochs})["band:epochs:pulse"], [np.nan, 61, 62, np.nan, 70]
    )
