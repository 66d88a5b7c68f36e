import shutil

import numpy as np
import pandas as pd
import pytest

from daywell import Study
from daywell.core.clock import instants
from daywell.core.errors import UsageError
from daywell.recognition.context.steps.guiding import train_specialists
from daywell.recognition.context.steps.sensor_policy import plan_sensors
from daywell.steps.job import Job
from daywell.steps.recordings import Signals
from daywell.storage.privacy import private_spans
from tests import running
from tests.places import infer, run, said_at, section_text, with_params
from tests.studies import make_study, modification_times

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def trained(tmp_path_factory, make_ann):
    study, truth = make_ann(tmp_path_factory.mktemp("ann"))
    return run(study), truth


@pytest.fixture
def ann(trained, tmp_path):
    return Study.open(shutil.copytree(trained[0].root, tmp_path / "study")), trained[1]


def following(study, **contexts):
    return with_params(study, scenarios={"rehab": {"contexts": contexts}}, people={"ann": {"scenario": "rehab"}})


def test_each_place_is_named_and_a_strange_one_is_unknown(trained):
    study, truth = trained
    assert list(said_at(study, "ann", "context", truth.time)) == list(truth.context.replace("hotel", "unknown"))


def test_the_context_parts_activities_that_move_alike(ann):
    study, truth = ann
    alike = truth[truth.activity.isin(["stirring", "rowing"])]
    times = [time + pd.Timedelta(seconds=second) for time in alike.time for second in range(-20, 21, 2)]
    guided = np.mean(said_at(study, "ann", "activity", times) == alike.activity.repeat(21))
    infer(study := with_params(study, context={"guidance": False}))
    assert guided > 0.95 > 0.85 > np.mean(said_at(study, "ann", "activity", times) == alike.activity.repeat(21))


def test_clear_movement_overrules_a_context_in_which_it_was_never_seen(trained):
    study, truth = trained
    odd = truth.query("context == 'home' and activity == 'cycling'")
    assert list(said_at(study, "ann", "activity", odd.time)) == ["cycling", "cycling"]


def test_a_second_night_builds_nothing(ann):
    before = modification_times(ann[0].root / "data")
    assert infer(ann[0]) == 0
    assert modification_times(ann[0].root / "data") == before


def test_goals_count_only_the_minutes_in_their_context(ann):
    infer(study := following(ann[0], home={"goals": {"walking": 1.5}}, Clinic={"goals": {"walking": 1.5}}))
    goals = study.table("goals").groupby("context").last()
    assert goals.status.to_dict() == {"Clinic": "met", "home": "not_met"}
    assert goals.minutes.to_list() == pytest.approx([2, 1], abs=0.15)
    assert "1.5 minutes a day at home: goal met on 1 of 2 days" in section_text(study, "ann", "goals")


def test_private_time_has_no_rows_and_no_recordings(ann):
    study, truth = ann
    infer(study := following(study, CLINIC={"private": True}))
    at_clinic = truth.context == "clinic"
    assert list(said_at(study, "ann", "context", truth.time) == "") == list(at_clinic)
    assert "clinic" not in study.table("activities").to_csv() + section_text(study, "ann", "committee")
    first, last = instants(truth.start[at_clinic])[0], instants(truth.end[at_clinic])[-1]
    assert private_spans(study, "ann", "2026-03-03").to_numpy().tolist() == [[first, last]]
    assert Job(study, "ann").reader(Signals("accelerometer")).one("2026-03-03").load("wrist").time[0] == last

    infer(study := following(study, CLINIC={"private": False}))
    assert private_spans(study, "ann").empty
    assert "" not in said_at(study, "ann", "context", truth.time)


def test_a_context_gets_its_own_model_on_its_own_sensors(ann):
    plan = {"activities": ["sitting", "walking", "stirring"], "features": "box1", "model": "naive_bayes"}
    study, truth = run(following(ann[0], home=plan | {"sensors": ["wrist"]})), ann[1]
    model = study.model_store("ann", "guided").champion.load().models["home"]
    assert sorted(model.classes_) == sorted(plan["activities"])
    windows = study.windows("ann", "2026-03-03")
    only_box1_of_wrist = windows.filter(regex="^(start|end|wrist:box1:)")
    assert np.array_equal(model.predict_proba(windows), model.predict_proba(only_box1_of_wrist))
    at_home = truth[(truth.context == "home") & truth.activity.isin(plan["activities"])]
    assert list(said_at(study, "ann", "activity", at_home.time)) == list(at_home.activity)

    assert train_specialists(with_params(study, people={"ann": {"scenario": None}}), "ann") == 0
    assert (study.model_store("ann", "guided").folder / "withdrawn").exists()


def test_the_dear_sensor_stays_on_only_where_it_is_needed(ann):
    study, truth = ann
    running.run(study, plan_sensors)
    policy = study.table("sensor_policy")
    assert policy[~policy.needed][["context", "sensor"]].to_numpy().tolist() == [["clinic", "ankle"], ["home", "ankle"]]
    assert policy.accuracy_loss.abs().max() < 0.05
    minutes, without_ankle = 18 + len(truth), 12 + truth.context.isin(["clinic", "home"]).sum()
    assert policy.battery_gain[0] == pytest.approx(4 * minutes / (4 * minutes - 3 * without_ankle) - 1, rel=0.05)
    assert f"would last {policy.battery_gain[0]:.0%} longer" in section_text(study, "ann", "sensor_policy")


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"contexts": {"home": {"sensors": ["wirst"]}}}, "contexts.home.sensors: wirst .* Did you mean wrist"),
        ({"contexts": {"home": {"model": "naive_base"}}}, "contexts.home.model: .*naive_bayes"),
        ({"contexts": {"home": {"activities": ["sitting"], "goals": {"walking": 20}}}}, "walking is not among"),
        ({"contexts": {"home": {"private": True, "goals": {"walking": 20}}}}, "nothing is measured"),
        ({"routines": {"morning": {"window": "6 to 10", "steps": {"wash": {}}}}}, "Write it as 06:00-10:00"),
    ],
)
def test_a_mistake_in_a_scenario_names_its_place(tmp_path, scenario, message):
    with pytest.raises(UsageError, match=message):
        make_study(tmp_path, scenarios={"rehab": scenario})


def test_a_person_cannot_follow_a_scenario_that_does_not_exist(tmp_path):
    with pytest.raises(UsageError, match=r"people\.ann\.scenario: rehb .* Did you mean rehab"):
        make_study(tmp_path, scenarios={"rehab": {}}, people={"ann": {"scenario": "rehb"}})
