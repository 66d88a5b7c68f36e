import pandas as pd
import pytest

from daywell.tasks.gate import validate_results
from daywell.tasks.run import Run
from tests.studies import make_study, prepare, write_session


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
    run.started_ns = 0
    rows = pd.DataFrame({"day": pd.date_range("2026-03-01", periods=2).date, "status": "usual", "score": 90.0})
    study.result("wellness", "ann").write("days", "key", rows.assign(person="ann", **change))
    study.result("wellness", "bob").write("days", "key", rows.assign(person="bob"))
    validate_results.fn(run, "nightly")
    assert reason in run.failures["ann"].message
    assert set(study.table("wellness").person) == {"bob"}
