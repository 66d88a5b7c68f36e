"""Changes to the registry that a user asks for: an earlier champion, or a person's erasure."""

import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing

from mlflow.entities import ViewType
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.tracking._tracking_service.utils import _get_store

from daywell.core.errors import UsageError
from daywell.delivery.audit.erasure import erasures_since
from daywell.delivery.audit.runs import run_id_at
from daywell.study import Study
from daywell.tasks.registry import CHAMPION, connected, follow_registry, model_name, pages, registered_models
from daywell.tasks.tracking import database, tracking_uri, users_server


def roll_back(study: Study, person: str, family: str, version: int | None) -> tuple[int, int]:
    """Give the alias to ``version``, or else to the champion before the present one. Returns old and new."""
    name = model_name(study, family, person)
    with connected(study) as client:
        entry = next((entry for entry in registered_models(client, study) if entry.name == name), None)
        if entry is None or CHAMPION not in entry.aliases:
            raise UsageError(f"{person} has no {family} model, so there is nothing to roll back.")
        present = int(entry.aliases[CHAMPION])
        known = {int(found.version): found for found in pages(client.search_model_versions, f"name = '{name}'")}
        if version is None:
            earlier = [number for number in known if number < present and known[number].tags["promote"] == "True"]
            if not earlier:
                raise UsageError(f"{person} had no champion before version {present}, so there is none to restore.")
            version = max(earlier)
        if version not in known:
            raise UsageError(f"{name} has no version {version}. Choose from: {', '.join(map(str, sorted(known)))}.")
        if version != present and erasures_since(study, run_id_at(known[version].creation_timestamp / 1000)):
            raise UsageError(
                f"{name} version {version} may have learnt from somebody who has since been forgotten, so it cannot "
                "be champion again. Choose a later version."
            )
    promote(study, [{"name": name, "version": str(version)}])
    return present, version


def promote(study: Study, versions: Iterable[Mapping[str, str]]) -> None:
    with connected(study) as client:
        follow_registry(client, study)
        for version in versions:
            client.set_registered_model_alias(version["name"], CHAMPION, version["version"])
        follow_registry(client, study)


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
    if tracking_uri(study).startswith("http"):
        return ["The MLflow server's database, where their runs are marked deleted. Run mlflow gc there."]
    if runs:
        _purge(study, sorted(run_ids), [model.model_id for model in models])
    return []


def _purge(study: Study, run_ids: list[str], model_ids: list[str]) -> None:
    """MLflow only marks rows as deleted, and SQLite keeps deleted rows in its free pages.

    These are the calls of ``mlflow gc``, which has no Python interface and would also purge the user's own bin.
    """
    store = _get_store(tracking_uri(study))
    for model_id in model_ids:
        store._hard_delete_logged_model(model_id)
    for run_id in run_ids:
        store._hard_delete_run(run_id)
    if not users_server():
        with closing(sqlite3.connect(database(study), timeout=60)) as connection:
            connection.execute("VACUUM")
