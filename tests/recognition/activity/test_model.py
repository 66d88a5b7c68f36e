"""Whole models, on simulated windows."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy.spatial.transform import Rotation

from daywell.core.errors import UsageError
from daywell.params.activity import SYSTEMS, ActivityParams
from daywell.recognition.activity.catalogue import build_model
from daywell.recognition.activity.personalising import fit_pooled
from tests.training import KNOWN, accuracy, fitted, simulated_windows

TURN = Rotation.from_rotvec([1.2, -2.0, 0.4]).as_matrix()


@pytest.fixture(scope="module")
def default():
    return fitted(simulated_windows(streams=("hip", "wrist")))


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_system_learns_and_survives_mlflow(name, tmp_path):
    import mlflow

    from daywell.storage.serialising import save_model, trusted_types

    model, unseen = fitted(simulated_windows(), model=name), simulated_windows(KNOWN[::-1], seed=1)
    assert accuracy(model, unseen) > 0.85
    save_model(model, tmp_path / "model.skops")
    options = {"serialization_format": "skops", "skops_trusted_types": trusted_types(tmp_path / "model.skops")}
    mlflow.sklearn.save_model(model, tmp_path / "saved", pip_requirements=["daywell"], **options)
    assert list(mlflow.pyfunc.load_model(str(tmp_path / "saved")).predict(unseen)) == list(model.predict(unseen))


def test_a_strange_movement_is_unknown(default):
    windows = simulated_windows(("walking", "shaking", "sitting"), streams=("hip", "wrist"), seed=1)
    activity, confidence, proba = default.label(windows)
    assert np.mean(activity == windows.activity.replace("shaking", "unknown")) > 0.93
    assert confidence[activity == "unknown"].max() == 0
    np.testing.assert_allclose(proba.sum(axis=1), 1)


def test_a_sensor_that_drops_out_lowers_confidence_and_keeps_the_labels(default):
    whole = simulated_windows(streams=("hip", "wrist"), seed=1)
    half = whole.drop(columns=whole.filter(like="hip:"))
    assert accuracy(default, half) > 0.93
    assert default.label(half).confidence.mean() < default.label(whole).confidence.mean() - 0.1
    assert set(default.predict(whole[["start", "end"]])) == {"unknown"}


def test_movement_is_known_however_the_device_is_turned(default):
    assert accuracy(default, simulated_windows(("walking", "running"), streams=("hip", "wrist"), turn=TURN)) > 0.95


def test_a_few_windows_get_the_labels_of_the_whole_day(default):
    windows = simulated_windows(streams=("hip", "wrist"), seed=2)
    whole = default.predict(windows)
    piecewise = [default.predict(windows[row - 12 : row + 4])[12] for row in range(12, len(windows) - 4, 3)]
    assert np.mean(piecewise == whole[12:-4:3]) > 0.97


def test_the_tilt_from_unlabelled_walking_is_the_same_however_the_device_is_turned():
    turned = simulated_windows(seed=1, turn=TURN)
    features = fitted(simulated_windows(), upright=True).features_
    column = list(features.columns_).index("wrist:upright:tilt")
    degrees = features.transform(turned)[:, column] * features.scale_[column] + features.mean_[column]
    medians = pd.Series(degrees).groupby(turned.activity).median()
    np.testing.assert_allclose(medians[["standing", "sitting", "lying"]], [0, 30, 90], atol=2)


@pytest.mark.parametrize("name", ["default", "grigoryan"])
def test_one_labelled_activity_is_told_from_everything_else(name):
    model, windows = fitted(simulated_windows(("walking",)), model=name), simulated_windows(seed=1)
    assert np.mean(model.predict(windows) == np.where(windows.activity == "walking", "walking", "unknown")) > 0.93


def test_two_axes_learn_beside_other_peoples_three():
    own, others = simulated_windows(axes="xy"), simulated_windows(seed=1).assign(person="bo")
    assert accuracy(fit_pooled(own, others, ActivityParams()), simulated_windows(axes="xy", seed=2)) > 0.93


def test_rules_read_pulse_and_steps_where_there_is_no_accelerometer():
    start = pd.date_range("2026-03-01", periods=5, freq="1h", tz="UTC")
    channels = {"band:epochs:heart_rate": [48, 70, 100, 165, np.nan], "band:epochs:steps": [0, 0, 400, 900, np.nan]}
    windows = pd.DataFrame({"start": start, "end": start + pd.Timedelta(minutes=5), **channels})
    said = build_model(ActivityParams(model="fuzzy_hmm")).fit(windows).predict(windows)
    assert list(said) == ["lying", "sitting", "walking", "running", "unknown"]


def test_edited_rules_are_followed():
    rules = {"still": {"motion": "nil"}, "moving": {"motion": "not nil"}}
    fuzzy = {"memberships": {"motion": {"nil": 0.05, "some": 0.2}}, "rules": rules}
    windows = simulated_windows()
    said = fitted(windows, model="fuzzy_hmm", fuzzy=fuzzy).predict(windows)
    assert np.mean((said == "moving") == windows.activity.isin(["walking", "running"])) > 0.97


@pytest.mark.parametrize(
    "classifier", ["sklearn.neighbors.KNeighborsClassifier", "sklearn.linear_model:RidgeClassifier"]
)
def test_an_estimator_without_weights_or_probabilities_plugs_in(classifier):
    params = ActivityParams(
        classifier=classifier,
        selector="sklearn.decomposition.PCA",
        options={"sklearn.decomposition.PCA": {"n_components": 9}},
    )
    model = fit_pooled(simulated_windows(seconds=15), simulated_windows(seed=1).assign(person="bo"), params)
    assert model.classifier_.n_features_in_ == 9
    assert accuracy(model, simulated_windows(seed=2)) > 0.9


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"model": "thate"}, "Did you mean thatte"),
        ({"decoder": "viterby"}, "Did you mean viterbi"),
        ({"model": "ince", "options": {"counting": {"patients": 3}}}, "Did you mean patience"),
        ({"classifier": "nowhere.Thing"}, "No module named 'nowhere'"),
        ({"fuzzy": {"rules": {"sitting": {"motion": "nill"}}}}, "Did you mean nil"),
        ({"fuzzy": {"transitions": {"sitting": {"sitting": 0}}}}, "must not all be 0"),
    ],
)
def test_a_wrong_parameter_is_named(params, words):
    with pytest.raises((ValidationError, UsageError), match=words):
        build_model(ActivityParams(**params))
