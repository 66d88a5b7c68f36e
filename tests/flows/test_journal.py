"""A run with no Prefect server, and its way into Prefect's history."""

import json
import sqlite3
from contextlib import closing
from importlib.metadata import version

import httpx
import psutil
from prefect import flow, get_run_logger
from prefect.settings import PREFECT_LOGGING_TO_API_ENABLED, temporary_settings

from daywell.delivery.audit.runs import load_run, run_ids
from daywell.tasks import journalling
from daywell.tasks.journal import journals, new_journal
from daywell.tasks.journalling import engine_needs_no_server, journalled
from daywell.tasks.orchestration import erase_logs
from daywell.tasks.people import uncached_task
from daywell.tasks.servers import prefect_server
from tests.services import until
from tests.studies import RING, WRIST, make_study, write_nights, write_session


def fail_for(home, name):
    def work():
        get_run_logger().error("%s has no days", name)
        raise ValueError(f"it failed for {name} again")

    with temporary_settings({PREFECT_LOGGING_TO_API_ENABLED: True}), new_journal(home) as write, journalled(write):
        state = flow(lambda: uncached_task(work)(), name="failing")(return_state=True)
    assert state.is_failed()
    return state.state_details.flow_run_id


def test_a_plain_night_loads_no_mlflow_starts_no_server_and_reaches_the_next_one(ran, daywell, spawn, capsys):
    daywell("train", "--study", ran.root)  # The copy's registry is seen for the first time.
    write_session(ran, "annika", "2026-03-02 09:00", labelled=False)
    night, children = spawn("run", "--study", ran.root, PREFECT_API_URL="", PYTHONPROFILEIMPORTTIME="1"), []
    modules = set()
    for line in night.stdout:
        modules.add(line.split("|")[-1].strip())
        if line.startswith("Read files"):
            children = psutil.Process(night.pid).children()
    assert (night.wait(), children) == (0, [])
    assert "prefect.flow_engine" in modules
    assert not modules & {"mlflow", "prefect.server.api.server"}
    home, nightly = ran.state / "prefect", load_run(ran, run_ids(ran)[-1]).prefect_runs["nightly"]
    kept = journals(home)[0].read_bytes()

    killed, lines = fail_for(home, "cy"), journals(home)[0].read_text().splitlines(keepends=True)
    begun = next(place for place, line in enumerate(lines) if line.startswith('{"task_run"'))
    journals(home)[0].write_text("".join(lines[: begun + 1]) + lines[begun + 1][:20])
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        database.execute("CREATE TABLE history AS SELECT randomblob(100000)")
    (home / "prefect.db").write_bytes((home / "prefect.db").read_bytes()[:2000])
    (home / "started").write_text(version("prefect"))

    with prefect_server(home) as server, httpx.Client(base_url=f"{server.url}/api", trust_env=False) as api:
        server.wait_until_ready()
        assert "prefect.db was damaged" in capsys.readouterr().err
        run = api.get(f"/flow_runs/{nightly}").json()
        assert (run["state_name"], run["total_run_time"] > 0) == ("Completed", True)
        nodes = {node["id"]: node for node in api.get(f"/flow_runs/{nightly}/graph").json()}
        names = {key: node["name"].rpartition("-")[0] for key, node in nodes.items()}
        edges = {names[key]: {names[one["id"]] for one in node["upstream_dependencies"]} for key, node in nodes.items()}
        assert "find_falls" in edges["find_inactivity"] and "summarise_scores" in edges
        assert {node["state"]["type"] for node in nodes.values()} == {"COMPLETED"}
        assert len(api.get(f"/flow_runs/{nightly}/graph-v2").json()["nodes"]) == len(nodes)

        assert api.get(f"/flow_runs/{killed}").json()["state_name"] == "Crashed"
        assert [node["state"]["name"] for node in api.get(f"/flow_runs/{killed}/graph").json()] == ["Crashed"]

        (home / "journal" / "1.jsonl").write_bytes(kept)  # As from a backup.
        later = fail_for(home, "dagny")
        until(lambda: not journals(home))
        assert "it failed for dagny" in api.get(f"/flow_runs/{later}").json()["state"]["message"]
        assert "dagny has no days" in [log["message"] for log in api.post("/logs/filter", json={}).json()]
        assert api.post("/flow_runs/count", json={}).json() == 5


def test_a_study_with_no_model_makes_no_mlflow_database_until_it_has_one(tmp_path, daywell):
    study = make_study(tmp_path / "study", WRIST | RING)
    write_nights(study, "ann", "2026-02-01", 3)
    assert daywell("run", "--study", study.root).status == 0
    assert len(study.table("wellness")) == 3
    assert not (study.models / "mlflow.db").exists()
    write_session(study, "ann", "2026-02-03 09:00", labelled=False)
    assert daywell("run", "--study", study.root).status == 0
    assert study.model_store("ann", "activity").champion.registration["version"] == "1"


def test_a_forgotten_name_leaves_the_journal_and_the_rest_stays(tmp_path):
    study = make_study(tmp_path, RING)
    fail_for(home := study.state / "prefect", "Åsa")

    def text():
        return json.dumps(list(map(json.loads, journals(home)[0].read_text().splitlines())), ensure_ascii=False)

    assert "Åsa has no days" in text()
    erase_logs(study, "Åsa")
    assert "Åsa" not in text() and "it failed for (erased) again" in text()


def test_an_engine_that_asks_for_more_is_given_a_server(monkeypatch):
    assert engine_needs_no_server()
    monkeypatch.setattr(journalling._Api, "answer", lambda *_: httpx.Response(404, json={"detail": "Not Found"}))
    assert not engine_needs_no_server()
