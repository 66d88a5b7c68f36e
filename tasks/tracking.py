"""Where a study's MLflow store is."""

import os
import re
import sqlite3
from contextlib import closing
from itertools import islice
from pathlib import Path

from daywell.core.files import read_json, write_json
from daywell.storage.models import StoredModel
from daywell.study import FORMAT, Study

OWN_STORE = "models"
_PATH_COLUMNS = {
    "experiments": "artifact_location",
    "runs": "artifact_uri",
    "logged_models": "artifact_location",
    "model_versions": "storage_location",
}


def users_server() -> str | None:
    return os.environ.get("MLFLOW_TRACKING_URI") or None


def database(study: Study) -> Path:
    return study.models / "mlflow.db"


def tracking_uri(study: Study) -> str:
    return users_server() or f"sqlite:///{database(study).as_posix()}"


def store_name(study: Study) -> str:
    """The store that this command would use, as ``study.json`` names it: without a password, since that is in Git."""
    uri = tracking_uri(study)
    if uri.startswith("sqlite:///") and Path(uri.removeprefix("sqlite:///")).resolve() == database(study).resolve():
        return OWN_STORE
    return re.sub(r"//[^/]*@", "//", uri).partition("?")[0].rstrip("/")


def recorded_store(root: Path) -> str:
    marker = read_json(root / "study.json", {})
    return str(marker.get("mlflow", "")).rstrip("/") if isinstance(marker, dict) else ""


def record_store(study: Study) -> None:
    marker = read_json(study.root / "study.json", {})
    write_json(study.root / "study.json", {"format": FORMAT, **marker, "mlflow": store_name(study)})


def record_own_store(study: Study) -> None:
    """Before a first run, so that the run's commit has it. A server is recorded only once it has answered."""
    if not recorded_store(study.root) and store_name(study) == OWN_STORE and not champion_runs(study):
        record_store(study)


def champion_runs(study: Study) -> list[str]:
    """The MLflow runs of a few of the champions on disk."""
    folders = islice(study.models.glob("people/*/*/champion"), 5)
    return [run for folder in folders if (run := StoredModel(folder).registration.get("run_id"))]


def artifact_root(study: Study) -> str:
    return (study.models / "artifacts").as_uri()


def follow_move(study: Study) -> None:
    """MLflow stores absolute paths. Point them here if the study was moved or copied."""
    if not database(study).is_file():
        return
    here = artifact_root(study)
    with closing(sqlite3.connect(database(study), timeout=60)) as connection, connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'logged_models'").fetchone():
            return
        places = "SELECT DISTINCT artifact_location FROM experiments WHERE artifact_location LIKE '%/models/artifacts'"
        for old in {place for (place,) in connection.execute(places)} - {here}:
            for table, column in _PATH_COLUMNS.items():
                connection.execute(
                    f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                    f"WHERE substr({column}, 1, length(:old)) = :old",
                    {"old": old, "new": here},
                )
