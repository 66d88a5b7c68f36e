"""A team's own Prefect server, MLflow server, DVC remote and Dask cluster, all on loopback."""

import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from daywell import Study
from daywell.core.errors import DaywellError
from daywell.core.files import write_json
from daywell.tasks.connection import RegistryError, connected
from daywell.tasks.downloading import copy_recorded
from daywell.tasks.servers import free_port, mlflow_server
from daywell.tasks.tracking import recorded_store
from daywell.tasks.versioning import dvc, git
from tests.studies import assert_same_tables


def test_a_fresh_clone_pulls_the_data_and_finds_the_teams_models(unrun, calm_run, daywell, tmp_path, monkeypatch):
    with mlflow_server(f"sqlite:///{tmp_path}/team.db", tmp_path / "server") as server:
        server.wait_until_ready()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", server.url)
        daywell("init", unrun.root)
        dvc(unrun.root, "remote", "add", "--default", "team", str(tmp_path / "remote"))
        assert daywell("run", "--study", unrun.root).status == 0
        dvc(unrun.root, "push")

        git(tmp_path, "clone", str(unrun.root), "clone")
        clone = Study.open(tmp_path / "clone")
        dvc(clone.root, "pull")
        assert daywell("run", "--study", clone.root).status == 0
        assert recorded_store(unrun.root) == server.url

        with connected(clone) as client:
            assert [version.version for version in client.search_model_versions()] == ["1", "1"]
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    refused = daywell("forget", "annika", "--yes", "--study", clone.root)
    assert (refused.status, server.url in refused.err, "annika" in clone.people()) == (1, True, True)
    assert not (clone.models / "mlflow.db").exists()
    assert_same_tables(clone, calm_run)


def test_a_cluster_that_loses_a_worker_gives_the_same_tables(unrun, calm_run, spawn, tmp_path):
    port = free_port()
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    spawn("--port", port, *local, module="distributed.cli.dask_scheduler", DASK_LOGGING__DISTRIBUTED="error")
    options = (address, *local, "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path)
    workers = [
        spawn(*options, module="distributed.cli.dask_worker", DASK_LOGGING__DISTRIBUTED="error") for _ in range(2)
    ]
    run = spawn("run", "--cluster", address, "--study", unrun.root)
    assert any(line.startswith("Validate files") for line in run.stdout)
    time.sleep(0.3)
    workers[0].kill()
    assert run.wait() == 0, run.stdout.read()
    assert_same_tables(unrun, calm_run)


@pytest.mark.parametrize("marker", [{"format": 1, "mlflow": "models"}, {"format": 1}])
def test_another_store_is_refused_until_the_study_names_it(ran, tmp_path, monkeypatch, marker):
    write_json(ran.root / "study.json", marker)
    shutil.copy(ran.models / "mlflow.db", other := tmp_path / "other.db")
    with closing(sqlite3.connect(other)) as database, database:
        for table in ("runs", "model_versions"):
            column = "run_uuid" if table == "runs" else "run_id"
            database.execute(f"UPDATE {table} SET {column} = 'f' || substr({column}, 1, 31)")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{other}")
    with pytest.raises(RegistryError, match="To change the store"), connected(ran):
        pass

    write_json(ran.root / "study.json", {"format": 1, "mlflow": f"sqlite:///{other}"})
    champion = ran.model_store("annika", "activity").champion
    with connected(ran) as client, pytest.raises(DaywellError, match="no longer has daywell-activity-annika version 1"):
        copy_recorded(client, champion.registration, tmp_path / "copy")
