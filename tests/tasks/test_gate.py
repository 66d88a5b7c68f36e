import json

import pandas as pd
import pytest

from daywell import pipeline
from daywell.core.files import write_json
from daywell.tasks.gate import validate_results
from daywell.tasks.run import Run
from tests import running
from tests.running import prepare
from tests.studies import RING, make_study, write_nights, write_session


def verdicts(study):
    return prepare(study).table("validation").set_index("file")


def test_a_wrong_unit_names_the_setting(tmp_path):
    study = make_study(tmp_path, {"wrist": {"kind": "gyroscope"}})
    path = write_session(study, "ann", "2026-03-01 09:00", labelled=False)
    rows = pd.read_csv(path)
    rows.assign(x=rows.x * 300).to_csv(path, index=False)
    assert "sensors.wrist.unit: deg/s" in verdicts(study).reason.iloc[0]


def test_overlapping_labels_are_set_aside_and_the_recording_is_not(tmp_path):
    study = make_study(tmp_path)
    write_session(study, "ann", "2026-03-01 09:00")
    with (study.raw / "ann" / "labels.csv").open("a") as labels:
        labels.write("2026-03-01 09:00:30,2026-03-01 09:00:50,cycling\n")
    found = verdicts(study)
    assert list(found.status) == ["rejected", "accepted"]
    assert "overlap" in found.reason.iloc[0]
    assert "cycling" in found.reason.iloc[0]


def test_misplaced_files_are_set_aside(tmp_path):
    study = make_study(tmp_path)
    write_session(study, "ann", "2026-03-01 09:00", sensor="wirst", labelled=False)
    (study.raw / "loose.csv").write_text("time,x,y,z\n")
    (study.raw / "ann" / ".DS_Store").write_text("")
    reasons = verdicts(study).reason
    assert len(reasons) == 2
    assert "no person's folder" in reasons["loose.csv"]
    assert "Did you mean wrist?" in reasons["ann/wirst/20260301-0900.csv"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"score": 140.0}, "score is 140"), ({"status": None}, "status is"), ({"day": pd.Timestamp(0).date()}, "twice")],
)
def test_an_impossible_result_is_withdrawn(tmp_path, change, reason):
    study = make_study(tmp_path)
    run = Run(study, "v")
    for person in ("ann", "bob"):
        (study.raw / person).mkdir()
    rows = pd.DataFrame({"day": pd.date_range("2026-03-01", periods=2).date, "status": "usual", "score": 90.0})
    study.stored("wellness", "ann").write("days", "key", rows.assign(person="ann", **change))
    study.stored("wellness", "bob").write("days", "key", rows.assign(person="bob"))
    validate_results(run, pipeline.SCORE)
    assert reason in run.failures["ann"].message
    assert set(study.table("wellness").person) == {"bob"}


@pytest.fixture
def measured(tmp_path):
    study = make_study(tmp_path, RING)
    write_nights(study, "ann", "2026-03-01", 3)
    write_nights(study, "bob", "2026-03-01", 3, resting_hr=90)
    running.run(study, pipeline.gather_measures)
    return study


def gate(study, name):
    run = Run(study, "v")
    run.id = name
    validate_results(run, [pipeline.gather_measures])
    return run


def test_what_an_earlier_run_left_unchecked_meets_the_catalogue_once(measured):
    stored = measured.stored("daily", "ann")
    stored.write("measures", stored.key("measures"), stored.read("measures").assign(value=0.0))
    assert "the daily table failed its check: value is 0.0 (2026-03-01, " in gate(measured, "a").failures["ann"].message
    assert set(measured.table("daily").person) == {"bob"}
    kept = (measured.validations / "a" / "daily.json").read_text()
    assert json.loads(kept)["success"] is False and "ann" not in kept
    assert not gate(measured, "b").errors() and not (measured.validations / "b").exists()


def test_a_rule_added_through_great_expectations_stays_and_holds_back_only_whom_it_fails(measured):
    import great_expectations as gx

    assert not gate(measured, "a").errors()
    suite = gx.get_context(mode="file", project_root_dir=measured.root).suites.get("daily")
    suite.add_expectation(gx.expectations.ExpectColumnValuesToBeBetween(column="value", max_value=80))
    for name in "bc":
        (error,) = gate(measured, name).errors()
        assert (
            error.startswith("Failed for bob: the daily table failed the rule")
            and "gx/expectations/daily.json" in error
        )
    assert len(measured.table("daily", "bob")) == 6


@pytest.mark.parametrize(
    ("rule", "problem"),
    [
        ({"type": "expect_nonsense", "kwargs": {}}, "expect_nonsense cannot be evaluated"),
        ({"type": "expect_column_values_to_not_be_null", "kwargs": {"column": "valeu"}}, "cannot be evaluated"),
        ({"type": "expect_table_row_count_to_equal", "kwargs": {"value": 1}}, "fails on daily"),
        ({"type": "expect_table_row_count_to_equal", "kwargs": {"value": 1}, "severity": "warning"}, None),
        ("no rule", "it is no suite in JSON"),
    ],
)
def test_a_rule_that_names_no_row_is_the_runs_problem_and_nobodys_failure(measured, rule, problem):
    write_json(measured.expectations / "daily.json", {"expectations": [rule]})
    run = gate(measured, "a")
    assert not run.failures
    assert [problem in line and "daily.json" in line for line in run.problems] == [True] * bool(problem)
