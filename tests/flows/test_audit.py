import hashlib
import json

from daywell.delivery.audit.ledger import ledger_folder
from daywell.delivery.audit.runs import run_ids
from daywell.params.file import update_params
from daywell.tasks.registry import connected
from tests.studies import write_nights, write_session


def audit(daywell, study, person, day):
    return json.loads(daywell("audit", person, day, "--json", "--study", study.root).out)


def test_audit_leads_from_a_score_to_its_files_and_runs(calm_run, daywell):
    found = audit(daywell, calm_run, "annika", "2026-03-01")
    row = calm_run.table("wellness", "annika").iloc[28]
    assert (found["wellness"]["status"], found["data_version"]) == (row.status, row.data_version)
    for file in found["files"]:
        assert file["md5"] == hashlib.md5((calm_run.raw / file["file"]).read_bytes()).hexdigest()
    assert len(found["files"]) == 3
    assert list(found["prefect_runs"]) == ["prepare", "train", "nightly"]
    with connected(calm_run) as client:
        assert client.get_run(found["models"][0]["mlflow_run"]).data.tags["person"] == "annika"
    assert "2026-02-01 to 2026-03-02" in daywell("audit", "annika", "2020-01-01", "--study", calm_run.root).err


def test_late_data_rescores_a_day_and_the_first_run_still_reproduces(ran, daywell):
    first = run_ids(ran)[0]
    before = audit(daywell, ran, "annika", "2026-02-27")["wellness"]
    write_nights(ran, "annika", "2026-02-27", 1, resting_hr=85, name="resync.csv")
    (ran.raw / "bertil" / "wrist" / "20260301-0900.csv").unlink()
    update_params(ran.root / "params.yaml", {"features": {"overlap": 0}})
    assert daywell("run", "--study", ran.root).status == 0

    found = audit(daywell, ran, "annika", "2026-02-27")
    assert found["earlier"] == [before]
    assert found["wellness"]["score"] < before["score"]
    assert "new data: annika/ring/resync.csv" in found["wellness"]["cause"]
    assert "features.overlap" in found["wellness"]["cause"]
    assert "annika/ring/resync.csv" in daywell("audit", "annika", "2026-02-27", "--study", ran.root).out

    outcome = daywell("reproduce", first, "--study", ran.root)
    assert (outcome.status, "all 2 people are equal" in outcome.out) == (0, True), outcome.out


def test_reproduce_says_what_differs(ran, daywell):
    (path,) = ledger_folder(ran, "bertil").iterdir()
    entry = json.loads(path.read_text())
    entry["wellness"]["2026-02-25"]["score"] = 12.5
    path.write_text(json.dumps(entry))
    outcome = daywell("reproduce", "last", "--study", ran.root)
    assert outcome.status == 1
    assert "bertil: wellness 2026-02-25: score was 12.5" in outcome.out
    assert "annika" not in outcome.out


def test_the_next_night_respects_a_rollback(ran, daywell):
    assert "no champion before version 1" in daywell("rollback", "annika", "--study", ran.root).err
    write_session(ran, "annika", "2026-03-02 09:00", seed=5, seconds=40)
    daywell("run", "--study", ran.root)
    assert set(ran.table("activities", "annika").model_version) == {"2"}

    assert daywell("rollback", "annika", "--study", ran.root).status == 0
    write_session(ran, "annika", "2026-03-03 09:00", labelled=False)
    daywell("run", "--study", ran.root)
    assert set(ran.table("activities", "annika").model_version) == {"1"}
    assert list(ran.table("evaluation", "annika").query("champion").model_version) == ["1"]
