"""Where a study's MLflow store is."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from daywell.study import Study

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
