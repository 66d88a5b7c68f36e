import os
import shutil
import sys
from pathlib import Path

import pandas as pd

from daywell import Study
from daywell.storage.tables import TABLES
from daywell.tasks.versioning import dvc
from tests.studies import make_study, write_session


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

    write_session(twin, "ann", "2026-03-02 09:00", seed=1)
    dvc(twin.root, "add", "data/raw")
    dvc(twin.root, "repro")
    assert set(twin.table("activities").model_version) == {"2"}
    assert daywell("rollback", "ann", "--study", twin.root).status == 0
    dvc(twin.root, "repro")
    assert set(twin.table("activities").model_version) == {"1"}
