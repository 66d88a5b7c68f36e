import json
import os
import shutil
import sys
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from daywell import Study
from daywell.params.file import update_params
from daywell.storage.tables import TABLES
from daywell.tasks.versioning import dvc, git, leave_experiment, version_data
from tests.studies import make_study, modification_times, write_nights, write_session


def test_dvc_repro_gives_the_tables_of_run_and_follows_a_rollback(tmp_path, daywell, prefect_url, monkeypatch):
    assert daywell("init", tmp_path / "run").status == 0
    study = make_study(tmp_path / "run")
    write_session(study, "ann", "2026-03-01 09:00")
    twin = Study.open(shutil.copytree(study.root, tmp_path / "repro"))
    assert daywell("run", "--study", study.root).status == 0

    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    dvc(twin.root, "repro")

    assert len(study.table("activities")) >= 3
    for name in TABLES:
        pd.testing.assert_frame_equal(twin.table(name), study.table(name))
    assert "mean_macro_f1" in dvc(twin.root, "metrics", "show", "--json")
    a_worse_experiment_shows_against_the_baseline(study, monkeypatch)

    write_session(twin, "ann", "2026-03-02 09:00", seed=1)
    dvc(twin.root, "add", "data/raw")
    dvc(twin.root, "repro")
    assert set(twin.table("activities").model_version) == {"2"}
    assert daywell("rollback", "ann", "--study", twin.root).status == 0
    dvc(twin.root, "repro")
    assert set(twin.table("activities").model_version) == {"1"}


def a_worse_experiment_shows_against_the_baseline(study, monkeypatch):
    """In the way that the manual gives."""
    name_the_committer(monkeypatch)
    worse = "activity.classifier=sklearn.dummy.DummyClassifier"
    said = dvc(study.root, "exp", "run", "--temp", "--name", "worse", "--set-param", f"++{worse}")
    assert "differs from the last commit in: activity" in said
    found = json.loads(dvc(study.root, "metrics", "diff", "HEAD", "worse", "--json"))["metrics/train.json"]
    assert found["mean_macro_f1"]["old"] > 0.9 > 0.5 > found["mean_macro_f1"]["new"]
    assert not git(study.root, "status", "--porcelain", "--untracked-files=no")


def name_the_committer(monkeypatch):
    for role in ("AUTHOR", "COMMITTER"):
        monkeypatch.setenv(f"GIT_{role}_NAME", "test")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "test@localhost")


def test_an_experiment_changes_only_the_metrics_and_the_next_run_takes_its_parameters_back(
    ran, prefect_url, receiver, monkeypatch, capsys
):
    def monitored():
        folders = (ran.models, ran.history, ran.reports, ran.results, ran.features)
        return [modification_times(folder) for folder in folders]

    write_nights(ran, "annika", date.today() - timedelta(days=30), 28, name="lately.csv")
    write_nights(ran, "annika", date.today() - timedelta(days=2), 2, resting_hr=85, name="fever.csv")
    version_data(ran.root)
    before = monitored()
    monkeypatch.setenv("PREFECT_API_URL", prefect_url)
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    name_the_committer(monkeypatch)
    dvc(ran.root, "exp", "run", "--set-param", "features.window_length_s=4", "--single-item", "nightly")
    assert (monitored(), receiver.messages) == (before, [])
    assert json.loads((ran.root / "metrics" / "nightly.json").read_text())["alert_share"] > 0
    assert Study.open(ran.root).params.features.window_length_s == 4

    update_params(ran.root / "params.yaml", {"wellness": {"learning_days": 12}})
    leave_experiment(ran.root)
    assert "features.window_length_s" in capsys.readouterr().err
    now = Study.open(ran.root).params
    assert (now.features, now.wellness.learning_days) == (ran.params.features, 12)
