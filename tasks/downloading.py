"""Copies of registered models on disk."""

import tempfile
from pathlib import Path
from typing import Any

import mlflow

from daywell.core.files import replacing
from daywell.storage.models import MODEL_FILE, StoredModel


def copy_version(client: Any, name: str, version: str, folder: Path) -> None:
    copy = StoredModel(folder).registration
    if (copy.get("name"), copy.get("version")) == (name, version):
        return
    details = client.get_model_version(name, version)
    with replacing(folder) as draft, tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
        download = Path(mlflow.artifacts.download_artifacts(f"models:/{name}/{version}", dst_path=scratch))
        (download / "extra_files").rename(draft)
        (download / MODEL_FILE).rename(draft / MODEL_FILE)
        StoredModel(draft).registered_as(
            {"name": name, "version": version, "run_id": details.run_id, "data_version": details.tags["data_version"]}
        )
