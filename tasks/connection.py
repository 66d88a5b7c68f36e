"""The connection to a study's MLflow store."""

import os
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from daywell.core.errors import DaywellError, describe, is_disk_full
from daywell.core.files import replacing
from daywell.study import Study
from daywell.tasks.importing import quick_imports
from daywell.tasks.tracking import (
    OWN_STORE,
    artifact_root,
    champion_runs,
    database,
    follow_move,
    record_store,
    recorded_store,
    store_name,
    tracking_uri,
    users_server,
)

_DAMAGED = ("malformed", "not a database")
_SET_BY_MLFLOW = ("MLFLOW_TRACKING_URI", "MLFLOW_REGISTRY_URI", "MLFLOW_EXPERIMENT_ID")
"""Left in the environment, these would pass for the user's own settings."""


class RegistryError(DaywellError):
    """MLflow cannot be reached, or refused."""


@contextmanager
def connected(study: Study) -> Iterator[Any]:
    """An ``MlflowClient`` on the study's store, with its experiment made and active."""
    with quick_imports():
        import mlflow
        from mlflow.exceptions import MlflowException

    uri, name = tracking_uri(study), study.params.tracking.name
    server, environment = users_server(), {key: os.environ.get(key) for key in _SET_BY_MLFLOW}
    try:
        _check_store(study)
        if store_name(study) == OWN_STORE:
            _check_database(study)
            follow_move(study)
        ensure_database(study)
        mlflow.set_tracking_uri(uri)
        mlflow.set_registry_uri(uri)
        client = mlflow.MlflowClient(uri, uri)
        experiment = client.get_experiment_by_name(name)  # A server that does not answer is not recorded.
        if recorded_store(study.root) != store_name(study):
            _check_champions(client, study)
            record_store(study)
        if experiment is None:
            client.create_experiment(name, None if uri.startswith("http") else artifact_root(study))
        mlflow.set_experiment(name)
        yield client
    except Exception as error:
        # SQLAlchemy wraps SQLite's errors, and MLflow passes some of them on.
        if not isinstance(getattr(error, "orig", error), MlflowException | sqlite3.DatabaseError):
            raise
        if not server and any(words in str(error) for words in _DAMAGED):
            raise RegistryError(
                f"MLflow's database {database(study)} is damaged. Runs go on with the champions on disk. Copy it "
                "back from a backup, or delete it to have every model trained again."
            ) from error
        if is_disk_full(error):
            raise RegistryError(f"MLflow failed. {describe(error)}") from error
        cause = re.sub(r"//[^/@\s]*@", "//", " ".join(f"{uri} failed: {error}".split()))[:300]
        cure = "Check the server and MLFLOW_TRACKING_URI" if server else "Check the models folder"
        raise RegistryError(f"MLflow at {cause}. {cure}, and run again: nothing is lost.") from error
    finally:
        for key, value in environment.items():
            os.environ.pop(key, None)
            os.environ.update({} if value is None else {key: value})


def _check_store(study: Study) -> None:
    """In another store everyone would lose their champion, and an erasure would miss the first."""
    recorded, present = recorded_store(study.root), store_name(study)
    if recorded not in ("", present) and (recorded != OWN_STORE or champion_runs(study)):
        where = "its models folder" if recorded == OWN_STORE else recorded
        cure = "Unset MLFLOW_TRACKING_URI" if recorded == OWN_STORE else "Set MLFLOW_TRACKING_URI to that"
        raise RegistryError(f"MLflow: this study keeps its models in {where}. {cure}. {_how_to_move(study)}")
    if not recorded and present == OWN_STORE and not database(study).exists() and champion_runs(study):
        raise _unknown_champions(study)


def _check_champions(client: Any, study: Study) -> None:
    """For a study of a release that did not record its store."""
    from mlflow.exceptions import MlflowException

    for run_id in (runs := champion_runs(study)):
        try:
            client.get_run(run_id)
            return
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
    if runs:
        raise _unknown_champions(study)


def _unknown_champions(study: Study) -> RegistryError:
    return RegistryError(
        f"MLflow: this study's champions were not registered in {store_name(study)}. Set MLFLOW_TRACKING_URI as it "
        f"was for its last run. {_how_to_move(study)}"
    )


def _how_to_move(study: Study) -> str:
    return f'To change the store, and train whatever it lacks, write "mlflow": "{store_name(study)}" in study.json.'


def _check_database(study: Study) -> None:
    """SQLite takes an empty file for a new database, which would cost everyone their champion."""
    if database(study).exists() and not database(study).stat().st_size:
        raise sqlite3.DatabaseError("file is not a database")


def ensure_database(study: Study) -> None:
    """Whole or not at all: MLflow cannot finish a database whose creation was killed."""
    import mlflow

    study.models.mkdir(exist_ok=True)
    if not users_server() and not database(study).exists():
        with replacing(database(study)) as draft:
            mlflow.MlflowClient(f"sqlite:///{draft.as_posix()}").search_experiments()


def pages(search: Callable[..., Any], *arguments: Any, **options: Any) -> Iterator[Any]:
    """All results of one of MLflow's searches, which give a page at a time."""
    token = None
    while True:
        page = search(*arguments, **options, page_token=token)
        yield from page
        if not (token := page.token):
            return


def registered_models(client: Any, study: Study) -> Iterator[Any]:
    return pages(client.search_registered_models, f"tags.study = '{study.params.tracking.name}'", max_results=1000)
