"""The model that needs no labels: on simulated movements, on real sets that it never saw, and in a study."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.built_in import answers, halves_of_trials, older_walks, with_own_labels
from benchmarks.fit_built_in import KEPT_BACK
from benchmarks.worn_sets import session, weda_fall, wisdm, wrist_steps
from daywell import pipeline
from daywell.recognition.activity.built_in.completing import completed
from daywell.recognition.activity.built_in.gait import FEATURES, shipped_weights
from daywell.recognition.activity.built_in.model import BuiltInModel
from daywell.recognition.activity.built_in.placements import placement_of
from daywell.recognition.activity.evaluation import scores
from tests.running import run
from tests.studies import make_study, write_session
from tests.training import KNOWN, fitted, simulated_windows


def commonest(model, windows):
    said = pd.Series(model.predict(windows)).groupby(windows.activity.to_numpy())
    return said.agg(lambda names: names.mode()[0]).to_dict()


@pytest.mark.parametrize(
    ("name", "placement"),
    [
        ("left_wrist", "wrist"),
        ("LowerBack", "waist"),
        ("chest pocket", "chest"),
        ("Pocket", "thigh"),
        ("lower leg", "ankle"),
        ("alarm", "elsewhere"),
    ],
)
def test_a_placement_is_read_from_whole_words(name, placement):
    assert placement_of(name) == placement


@pytest.mark.parametrize(
    ("placement", "postures"),
    [
        ("waist", ["lying", "sitting", "standing"]),
        ("chest", ["lying", "resting", "resting"]),
        ("wrist", ["resting"] * 3),
        ("elsewhere", ["resting"] * 3),
    ],
)
def test_it_names_only_the_postures_that_the_placement_shows_however_the_device_is_turned(placement, postures):
    windows = simulated_windows((*KNOWN, "shaking"), turn=Rotation.from_rotvec([2, -1, 0.5]).as_matrix())
    model = BuiltInModel({"wrist": placement}).fit()
    expected = [*postures, "walking", "running", "moving"]
    assert commonest(model, windows) == dict(zip([*KNOWN, "shaking"], expected, strict=True))
    assert model.predict_proba(windows).sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(("harmonics_g", "gait"), [((0.05, 0.09, 0.07), "walking"), ((0.03, 0.01, 0), "rest")])
def test_a_shuffle_with_more_jolt_than_bounce_is_walking_and_a_faint_sway_is_not(harmonics_g, gait):
    rng = np.random.default_rng(0)
    steps = 2 * np.pi * np.cumsum(np.repeat(rng.normal(1.4, 0.08, 60), 25)) / 50
    along = sum(size * np.cos(number * steps) for number, size in enumerate(harmonics_g, 1))
    values = np.column_stack([along - 1, 0.08 * np.sin(steps / 2), 0.03 * np.sin(steps)])
    worn = session("", "wrist", 50, [(values + rng.normal(0, 0.02, values.shape), "other")])
    assert np.mean(answers([worn])["built-in"] == gait) > 0.9


def test_a_model_stored_with_fewer_inputs_reads_only_those():
    weights, known = shipped_weights(), len(FEATURES) + 4
    later = np.arange(known, len(weights["mean"]))
    earlier = weights | {name: np.delete(weights[name], later, axis=0) for name in ("mean", "scale", "hidden")}
    weights["hidden"][later] = 0
    short, padded = (BuiltInModel({"wrist": "wrist"}, each).fit() for each in (earlier, weights))
    windows = simulated_windows()
    assert short.predict_proba(windows) == pytest.approx(padded.predict_proba(windows), abs=1e-4)


def test_without_a_walk_no_posture_is_guessed():
    assert set(BuiltInModel({"wrist": "waist"}).fit().predict(simulated_windows(["lying"]))) == {"resting"}


def test_a_device_put_back_on_upside_down_is_not_lying():
    first = simulated_windows()
    second = simulated_windows(["standing", "walking", "sitting"], turn=np.diag([1, -1, -1]))
    later = pd.Timedelta(minutes=10)
    windows = pd.concat([first, second.assign(start=second.start + later, end=second.end + later)], ignore_index=True)
    assert np.mean(BuiltInModel({"wrist": "waist"}).fit().predict(windows) == windows.activity) > 0.9


def test_one_sensor_stands_in_for_another_and_none_is_unknown():
    windows = simulated_windows(["walking"], streams=("wrist", "hip"))
    windows.loc[10:, windows.columns.str.startswith("wrist")] = np.nan
    windows.loc[20:, windows.columns.str.startswith("hip")] = np.nan
    activity, confidence, _ = BuiltInModel({"wrist": "wrist", "hip": "waist"}).fit().label(windows)
    assert (set(activity[:20]), set(activity[20:]), set(confidence[20:])) == ({"walking"}, {"unknown"}, {0})


def test_labels_keep_their_names_and_the_built_in_model_adds_what_they_lack():
    built_in = BuiltInModel({"wrist": "wrist"}).fit()
    labelled = simulated_windows(["sitting", "running"]).replace({"activity": {"running": "jogging"}})
    model, windows = completed(fitted(labelled), built_in, labelled), simulated_windows(seed=1)
    said = commonest(model, windows)
    assert [said[name] for name in ("sitting", "walking", "running")] == ["sitting", "walking", "jogging"]
    assert model.predict_proba(windows).sum(axis=1) == pytest.approx(1)


def test_with_every_gait_labelled_only_the_persons_names_are_used_and_a_strange_movement_is_unknown():
    labelled, windows = simulated_windows(), simulated_windows((*KNOWN, "shaking"), seed=1)
    model = completed(fitted(labelled), BuiltInModel({"wrist": "wrist"}).fit(), labelled)
    assert set(model.classes_) == set(KNOWN)
    assert commonest(model, windows) == {name: name for name in KNOWN} | {"shaking": "unknown"}


@pytest.mark.parametrize(
    ("movement", "name"), [("shaking", "walking"), ("running", "skipping"), ("walking", "running")]
)
def test_labels_overrule_the_built_in_model_where_it_is_sure_and_wrong(movement, name):
    labelled = simulated_windows(["sitting", movement]).replace({"activity": {movement: name}})
    model = completed(fitted(labelled), BuiltInModel({"wrist": "wrist"}).fit(), labelled)
    assert commonest(model, simulated_windows(["sitting", movement], seed=1)) == {"sitting": "sitting", movement: name}


def test_two_minutes_of_real_labels_cost_next_to_nothing(public_data):
    people = list(islice(wisdm(public_data("wisdm")), 4))
    none, few = np.mean([with_own_labels(worn, halves_of_trials, None, (0, 2)) for worn in people], axis=0)
    assert few > none - 0.02


@pytest.mark.slow
def test_a_study_starts_from_it_and_two_axes_get_the_rules(tmp_path):
    study = make_study(tmp_path)
    write_session(study, "ann", "2026-03-01 09:00", labelled=False)
    flat = write_session(study, "bo", "2026-03-01 09:00", labelled=False)
    pd.read_csv(flat).drop(columns="y").rename(columns={"z": "y"}).to_csv(flat, index=False)

    def said():
        run(study, pipeline.tabulate_evaluation, pipeline.predict_activities)
        return list(study.stored("predictions", "ann").read("2026-03-01").activity[[20, 70, 120]])

    assert said() == ["resting", "walking", "running"]
    assert list(study.table("evaluation").model) == ["built-in", "fuzzy_hmm"]
    (study.raw / "ann" / "labels.csv").write_text("start,end,activity\n2026-03-01 09:00,2026-03-01 09:01,reading\n")
    assert said() == ["reading", "walking", "running"]


def test_it_beats_the_rules_at_the_wrist_on_a_set_that_it_never_saw(public_data):
    rows = answers(weda_fall(public_data("weda-fall")))
    ours, rules = (scores(rows.truth, rows[column])["macro_f1"] for column in ("built-in", "rules"))
    assert ours > 0.86 > 0.8 > rules


def test_most_of_the_walking_of_people_over_75_is_found(public_data):
    assert np.mean(answers(older_walks(list(weda_fall(public_data("weda-fall")))))["built-in"] == "walking") > 0.65


def test_a_drive_and_desk_work_that_it_never_saw_are_hardly_ever_a_gait(public_data):
    seated = (worn for worn in wrist_steps(public_data("wrist-steps")) if worn.person in KEPT_BACK[:2])
    assert answers(seated)["built-in"].isin(["walking", "running"]).mean() < 0.005
