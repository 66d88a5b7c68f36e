"""Gives a person another id in MLflow."""

import tempfile
from pathlib import Path

from mlflow.entities import ViewType
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from daywell.core.files import read_json, write_json
from daywell.storage.models import CARD_FILE
from daywell.study import Study
from daywell.tasks.connection import connected, pages, registered_models
from daywell.tasks.model_erasure import compact
from daywell.tasks.registry import model_name


def rename_models(study: Study, old: str, new: str) -> None:
    """Versions and aliases stay. The tag that finds a thing changes last, so this can be repeated."""
    with connected(study) as client:
        experiment = [client.get_experiment_by_name(study.params.tracking.name).experiment_id]
        runs = {
            run.info.run_id: run
            for run in pages(client.search_runs, experiment, run_view_type=ViewType.ACTIVE_ONLY)
            if run.data.tags.get("person") == old
        }
        for model in pages(client.search_logged_models, experiment):
            if model.source_run_id in runs:
                _rename_in_card(model.artifact_location, "extra_files", new)
        for run_id, run in runs.items():
            _rename_in_card(run.info.artifact_uri, None, new)
            client.update_run(run_id, name=f"{run.data.tags['family']} {new}")
            client.set_tag(run_id, "person", new)
        for entry in list(registered_models(client, study)):
            if entry.tags["person"] == old:
                if (name := model_name(study, entry.tags["family"], new)) != entry.name:
                    client.rename_registered_model(entry.name, name)
                for version in list(pages(client.search_model_versions, f"name = '{name}'")):
                    client.set_model_version_tag(name, version.version, "person", new)
                client.set_registered_model_tag(name, "person", new)
    compact(study)


def _rename_in_card(location: str, folder: str | None, person: str) -> None:
    artifacts, name = get_artifact_repository(location), f"{folder}/{CARD_FILE}" if folder else CARD_FILE
    if name in (file.path for file in artifacts.list_artifacts(folder)):
        with tempfile.TemporaryDirectory() as scratch:
            card = Path(artifacts.download_artifacts(name, scratch))
            write_json(card, read_json(card) | {"person": person})
            artifacts.log_artifact(str(card), folder)
