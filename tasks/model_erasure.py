"""Erases a person from MLflow."""

import sqlite3
from contextlib import closing

from mlflow.entities import ViewType
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.tracking._tracking_service.utils import _get_store

from daywell.study import Study
from daywell.tasks.connection import connected, pages, registered_models
from daywell.tasks.tracking import OWN_STORE, database, store_name, tracking_uri


def erase_models(study: Study, person: str) -> list[str]:
    """The person's models and runs, and the population's, which learnt from them. Returns what is left."""
    with connected(study) as client:
        experiment = [client.get_experiment_by_name(study.params.tracking.name).experiment_id]
        runs = [
            run.info
            for run in pages(client.search_runs, experiment, run_view_type=ViewType.ALL)
            if run.data.tags.get("person", "") in (person, "") and "family" in run.data.tags
        ]
        run_ids = {run.run_id for run in runs}
        models = [model for model in pages(client.search_logged_models, experiment) if model.source_run_id in run_ids]
        for entry in list(registered_models(client, study)):
            if entry.tags["person"] == person:
                client.delete_registered_model(entry.name)
        for model in models:
            get_artifact_repository(model.artifact_location).delete_artifacts()
            client.delete_logged_model(model.model_id)
        for run in runs:
            get_artifact_repository(run.artifact_uri).delete_artifacts()
            client.delete_run(run.run_id)
    unused = store_name(study) != OWN_STORE and database(study).exists()
    left = [f"{study.models}/mlflow.db and artifacts, which the study no longer uses. Delete them."] * unused
    if tracking_uri(study).startswith("http"):
        return [*left, "The MLflow server's database, where their runs are marked deleted. Run mlflow gc there."]
    if runs:
        _purge(study, sorted(run_ids), [model.model_id for model in models])
    return left


def _purge(study: Study, run_ids: list[str], model_ids: list[str]) -> None:
    """MLflow only marks rows as deleted, and SQLite keeps deleted rows in its free pages.

    These are the calls of ``mlflow gc``, which has no Python interface and would also purge the user's own bin.
    """
    store = _get_store(tracking_uri(study))
    for model_id in model_ids:
        store._hard_delete_logged_model(model_id)
    for run_id in run_ids:
        store._hard_delete_run(run_id)
    compact(study)


def compact(study: Study) -> None:
    """Leave no earlier content in the study's own database."""
    if store_name(study) == OWN_STORE:
        with closing(sqlite3.connect(database(study), timeout=60)) as connection:
            connection.execute("VACUUM")
