"""A team's own Prefect server, MLflow server, DVC remote and Dask cluster, all on loopback."""

import time

from daywell import Study
from daywell.tasks.registry import connected
from daywell.tasks.servers import free_port, mlflow_server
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

        with connected(clone) as client:
            assert [version.version for version in client.search_model_versions()] == ["1", "1"]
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
