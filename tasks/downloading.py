"""Copies of registered models on disk."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from daywell.core.errors import DaywellError
from daywell.core.files import replacing
from daywell.storage.models import MODEL_FILE, StoredModel


def copy_recorded(client: Any, model: Mapping[str, str], folder: Path) -> None:
    """The model that a run was scored with, whichever number it has now."""
    found = client.search_model_versions(f"name = '{model['name']}' AND run_id = '{model['run_id']}'")
    if not found:
        raise DaywellError(
            f"MLflow no longer has {model['name']} version {model['version']} of run {model['run_id']}, which made "
            "these scores. Reproduce them in a study restored from a backup of that time."
        )
    copy_version(client, model["name"], str(found[0].version), folder)


def copy_version(client: Any, name: str, version: str, folder: Path) -> None:
    """A store that was made anew counts its versions from 1 again, so a copy is told by its run."""
    import mlflow

    copy, details = StoredModel(folder).registration, client.get_model_version(name, version)
    if (copy.get("name"), copy.get("version"), copy.get("run_id")) == (name, version, details.run_id):
        return
    with replacing(folder) as draft, tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
        download = Path(mlflow.artifacts.download_artifacts(f"models:/{name}/{version}", dst_path=scratch))
        (download / "extra_files").rename(draft)
        (download / MODEL_FILE).rename(draft / MODEL_FILE)
        StoredModel(draft).registered_as(
            {"name": name, "version": version, "run_id": details.run_id, "data_version": details.tags["data_version"]}
        )
