"""What the first release stored and offered still works."""

import json
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

from daywell import DaywellError
from daywell.delivery.audit.runs import run_ids
from daywell.storage.tables import TABLES
from daywell.tasks.registry import connected
from tests.formats.stored import unpack
from tests.services import PASSWORD, caller, serving
from tests.studies import write_nights


@pytest.fixture
def old(tmp_path):
    return unpack(tmp_path / "old")


def versions(study):
    with connected(study) as client:
        return {(version.name, int(version.version)) for version in client.search_model_versions()}


def test_its_tables_history_and_report_open(old, daywell):
    assert all(len(old.table(name)) for name in TABLES.keys() - {"readings", "devices"})  # The next run makes those.
    assert old.table("daily").source.isna().all()
    audit = daywell("audit", "nights", "2026-03-04", "--study", old.root)
    assert "nights/ring/raised.csv" in audit.out, audit.err
    assert daywell("report", "--study", old.root).status == 0
    assert "Resting heart rate" in (old.reports / "people/nights/index.html").read_text()


@pytest.mark.slow
def test_every_registered_model_loads(old):
    import mlflow

    names = versions(old)
    assert {name.split("-")[1] for name, _ in names} == {"activity", "context", "guided", "home", "voice", "footsteps"}
    with connected(old):
        models = {name: mlflow.pyfunc.load_model(f"models:/{name}/{version}") for name, version in sorted(names)}
    assert set(models["daywell-activity-motion"].predict(old.windows("motion", "2026-03-02"))) >= {"walking", "running"}


def test_its_accounts_sign_in_and_reach_their_people(old):
    with serving(old) as url, caller(url) as anyone:
        token = anyone.post("/login", json={"name": "nurse", "password": PASSWORD}).raise_for_status().json()["token"]
        with caller(url, token) as nurse:
            assert [seen["person"] for seen in nurse.get("/people").json()] == ["ann", "motion"]


@pytest.mark.parametrize("command", ["run", "nightly"])
def test_it_runs_on_and_keeps_its_rollback(old, daywell, command):
    registered, runs, days = versions(old), run_ids(old), old.table("wellness")[["person", "day"]]
    (old.root / "dvc.yaml").write_text((old.root / "dvc.yaml").read_text() + "  mine:  # Keep this.\n    cmd: ls\n")
    write_nights(old, "nights", "2026-03-05", 1, name="later.csv")
    outcome = daywell(command, "--study", old.root)
    assert outcome.status == 0, outcome.err
    assert registered <= versions(old) and run_ids(old)[:-1] == runs
    assert len(days.merge(old.table("wellness"))) == len(days) < len(old.table("wellness"))
    assert all(len(old.table(name)) for name in TABLES) and old.table("daily").source.notna().all()
    assert set(old.table("activities", "ann").model_version.dropna()) == {"1"}
    stages = (old.root / "dvc.yaml").read_text()
    assert "models/people" in stages and "# Keep this." in stages
    if command == "run":
        answers_its_example(old, versions(old) - registered)


def answers_its_example(study, new):
    """Every family's model has a signature, takes its own example as a server would be sent it, and no other table."""
    import mlflow
    from mlflow.pyfunc.scoring_server import invocations

    families = {name.split("-")[1]: (name, version) for name, version in sorted(new)}
    assert set(families) == {"activity", "context", "guided", "home", "voice", "footsteps"}
    for name, version in families.values():
        with connected(study):
            folder = mlflow.artifacts.download_artifacts(f"models:/{name}/{version}", dst_path=study.root.parent / name)
        model = mlflow.pyfunc.load_model(folder)
        example = model.metadata.get_serving_input(folder)
        answer = invocations(example, "application/json", model, model.metadata.get_input_schema())
        assert len(json.loads(answer.response)["predictions"]) == len(model.input_example), name
        with pytest.raises((DaywellError, mlflow.MlflowException), match=r"lacks|missing"):
            model.predict(pd.DataFrame({"height": [1.8]}))


def test_every_module_can_be_imported_by_its_old_name():
    for name in Path(__file__).with_name("format_1_modules.txt").read_text().split():
        import_module(f"daywell.{name}")
    assert import_module("daywell.wellness.catalogue").describe("spo2").unit == "%"
    assert import_module("daywell.errors").DaywellError is import_module("daywell").DaywellError
