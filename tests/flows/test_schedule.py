"""``daywell schedule`` with a server and a scheduler of its own."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import psutil

from daywell.tasks.orchestration import erase_logs
from tests.services import until
from tests.studies import RING, make_study, write_nights


def history(study, query):
    with closing(sqlite3.connect(study.state / "prefect" / "prefect.db", timeout=60)) as database:
        return database.execute(query).fetchall()


def test_a_night_catches_up_to_yesterday_and_a_failed_one_notifies(tmp_path, spawn, receiver):
    study = make_study(tmp_path, RING, schedule={"cron": "* * * * * */10"})
    today = datetime.now(UTC).date()
    write_nights(study, "ann", today - timedelta(days=25), 20)
    service = spawn("schedule", "--study", tmp_path, PREFECT_API_URL="", DAYWELL_NOTIFY=receiver.url)
    assert any(line.startswith("Report:") for line in service.stdout)
    scores = study.table("wellness")
    assert list(scores.status[20:25]) == ["no_data"] * 5
    assert scores.day.max() < datetime.now(UTC).date()

    (tmp_path / "params.yaml").write_text("timezone: Nowhere")
    assert any("Nowhere is not a time zone" in line for line in service.stdout)
    assert "Nowhere" in receiver.wait_for("the nightly run failed")
    until(lambda: any("Nowhere" in str(message) for (message,) in history(study, "SELECT message FROM flow_run_state")))

    family = psutil.Process(service.pid).children(recursive=True)
    service.terminate()
    assert not psutil.wait_procs(family, timeout=120)[1]
    assert ("read_files", "COMPLETED") in {
        (name.partition("-")[0], state) for name, state in history(study, "SELECT name, state_type FROM task_run")
    }
    assert b"Nowhere" in (study.state / "prefect" / "prefect.db").read_bytes()
    erase_logs(study, "Nowhere")  # A failure's message is where a name can stand.
    assert not [path for path in (study.state / "prefect").glob("*.*") if b"Nowhere" in path.read_bytes()]


def test_a_wrong_cron_line_is_refused(tmp_path, daywell):
    outcome = daywell("schedule", "--study", make_study(tmp_path, schedule={"cron": "nightly"}).root)
    assert (outcome.status, "schedule.cron" in outcome.err) == (2, True)
