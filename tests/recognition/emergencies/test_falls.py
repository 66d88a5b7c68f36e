import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from benchmarks import fit_wrist_falls
from benchmarks.fall_sources import WRIST_SOURCES
from benchmarks.falls import sensitivity_and_specificity, summary, unseen_verdicts
from benchmarks.fit_falls import fit_all, load_examples
from daywell.core.clock import SECOND
from daywell.ingest.datasets.public.umafall import read_trial
from daywell.params.sensors import SensorParams
from daywell.recognition.emergencies.falls import WEIGHTS_FILE, detect_falls, fall_placement, spike_falls
from daywell.recognition.emergencies.impacts import spikes
from daywell.recognition.emergencies.wrist_model import WristModel
from tests.recognition.emergencies.movement import fall, recording


@pytest.mark.parametrize("placement", ["wrist", "waist"])
@pytest.mark.parametrize("rate_hz", [20, 32, 50, 100, 200])
def test_a_fall_out_of_a_walk_is_found_once_at_any_rate_and_orientation(rate_hz, placement):
    turned = Rotation.random(random_state=rate_hz).apply(fall(rate_hz))
    (found,) = detect_falls(recording(turned, rate_hz), placement)
    assert found.time / SECOND == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize("knock", [{"turns": False}, {"walks_on": True}])
def test_a_knock_fools_the_spike_rule_but_not_the_default(knock):
    signal = recording(fall(**knock))
    assert len(spike_falls(signal)) == 1
    assert detect_falls(signal) == []


@pytest.mark.parametrize("placement", ["wrist", "waist"])
def test_lying_down_straight_after_a_run_is_no_fall(placement):
    stride = np.sin(2 * np.pi * 2.7 * np.arange(250) / 50)
    running = np.outer(1 + np.linspace(1.2, 1.3, 250) * np.where(stride > 0, stride**3, stride / 2), [0, 0, 1])
    assert detect_falls(recording(np.concatenate([running, fall()[-400:]])), placement) == []


@pytest.mark.parametrize(
    "signal",
    [
        recording(fall(10), 10),
        recording(fall()[:, ::2]),
        recording(fall(at=0.2)),
        recording(fall(at=14)),
        recording(fall()[:0]),
    ],
    ids=["slow", "two axes", "nothing before", "nothing after", "empty"],
)
def test_too_little_signal_gives_no_verdict(signal):
    assert detect_falls(signal) == []


@pytest.mark.parametrize("placement", ["wrist", "waist"])
def test_a_fall_stamped_in_bursts_is_found(placement):
    even = recording(fall())
    stamps = even.time[::25].repeat(25) + np.tile(np.arange(25), 30) * 1_000_000
    (found,) = detect_falls(replace(even, time=stamps), placement)
    assert found.time / SECOND == pytest.approx(5, abs=0.1)


def test_missing_samples_and_a_clipped_peak_do_not_hide_a_fall():
    values = fall().clip(-4, 4)
    values[::17] = np.nan
    assert len(detect_falls(recording(values))) == 1


def test_spikes_are_those_of_the_obvious_search():
    signal = recording(np.random.default_rng(1).standard_t(3, (6000, 3)) * 0.3)
    size = np.linalg.norm(signal.matrix(), axis=0)
    slow = [i for i in range(6000) if size[i] > 2 and size[i] == size[max(i - 125, 0) : i + 125].max()]
    assert len(slow) > 10
    assert spikes(signal, threshold_g=2).tolist() == slow


@pytest.mark.parametrize(
    ("name", "placement", "expected"),
    [("band", None, "wrist"), ("left_hip", None, "waist"), ("hip", "wrist", "wrist"), ("tag", "Right ankle", None)],
)
def test_the_detector_follows_the_placement_and_else_the_name(name, placement, expected):
    assert fall_placement(name, SensorParams(kind="accelerometer", placement=placement)) == expected


@pytest.fixture(scope="module")
def examples(public_data):
    return load_examples(public_data("umafall"))


def test_acted_falls_of_unseen_people_are_found_at_the_waist(examples):
    trials = examples["waist"]
    sensitivity, specificity = sensitivity_and_specificity(trials, unseen_verdicts(trials, "waist"))
    assert sensitivity >= 0.93
    assert specificity >= 0.95


@pytest.fixture(scope="module")
def wrist_trials(public_data):
    return [
        trial for name in ("umafall", "weda-fall", "ordinary-day") for trial in WRIST_SOURCES[name](public_data(name))
    ]


def test_acted_falls_of_unseen_people_are_found_at_the_wrist(wrist_trials):
    trials, impacts, windows = fit_wrist_falls.gather(wrist_trials)
    unseen = ["subject05", "U05", "U11", "U25", "U31"]
    out = impacts.person.isin(unseen).to_numpy()
    said = WristModel.of(fit_wrist_falls.fit(impacts[~out], windows[~out])).log_odds(windows) > 0
    found = impacts[said & (impacts.device == fit_wrist_falls.AS_RECORDED)].trial.value_counts()
    figures = summary(trials[trials.person.isin(unseen)], found)
    assert figures.sensitivity.min() >= 0.9
    assert figures.specificity.min() >= 0.95


def test_the_shipped_wrist_model_still_fits_its_features(wrist_trials):
    """It was fitted on these, so this is no measure of it. It fails if the features change without a new fit."""
    verdicts = [bool(detect_falls(trial.acceleration)) for trial in wrist_trials]
    assert min(sensitivity_and_specificity(wrist_trials, verdicts)) >= 0.97
    assert sum(len(detect_falls(one.acceleration)) for one in wrist_trials if one.source == "ordinary-day") <= 1


def test_a_real_fall_is_found_though_the_arm_moves_again_three_seconds_later(wrist_trials):
    found = []
    for trial in (one.acceleration for one in wrist_trials if one.source == "umafall" and one.fell):
        values = trial.matrix().T
        since = ((trial.time - trial.time[np.linalg.norm(values, axis=1).argmax()]) / SECOND - 3).clip(0)[:, None]
        moved = Rotation.from_rotvec(0.5 * np.sin(since * [2, 3, 5])).apply(values) * (1 + 0.15 * np.sin(9 * since))
        found.append(bool(detect_falls(replace(trial, channels=dict(zip("xyz", moved.T.astype("f4"), strict=True))))))
    assert len(found) == 60 and np.mean(found) >= 0.93


def test_the_shipped_weights_are_what_the_script_fits(examples):
    shipped = json.loads(WEIGHTS_FILE.read_text())
    for placement, weights in fit_all(examples).items():
        assert shipped[placement] == pytest.approx(weights, abs=0.02)


def test_numbers_that_a_spreadsheet_regrouped_are_restored(tmp_path):
    path = tmp_path / "UMAFall_Subject_13_ADL_Walking_1_2016-06-06_15-12-04.csv"
    path.write_text(
        "%C4:BE;3; WRIST; SensorTag ;;;;\n  ;;;\n392;2;-101.123.046.875;0.125;109.375;0;3;\n9;3;1;1;1;1;3;\n"
    )
    (row,) = read_trial(path).placements["wrist"].itertuples(index=False)
    assert tuple(row) == (pd.Timestamp("2016-06-06T13:12:04.392Z"), -1.01123046875, 0.125, 1.09375)
