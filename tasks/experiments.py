"""Keeps ``dvc exp run`` apart from the study that people are monitored by."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from daywell.core.files import read_json, remove, write_json
from daywell.params.file import undo_changes
from daywell.storage.plugins import link_plugins
from daywell.study import Study


def inside_experiment() -> bool:
    return "DVC_EXP_BASELINE_REV" in os.environ


def experiment_folder(root: Path) -> Path:
    return root / ".daywell" / "experiment"


def tried_params(root: Path) -> Path:
    return root / ".daywell" / "experiment.yaml"


def note_params(root: Path) -> None:
    """DVC leaves an experiment's values in ``params.yaml``."""
    tried_params(root).parent.mkdir(exist_ok=True)
    shutil.copyfile(root / "params.yaml", tried_params(root))


def withdraw_params(root: Path, committed: str) -> None:
    """Take back each value that an experiment set, and that nobody has committed or changed since."""
    if committed and (keys := undo_changes(root / "params.yaml", tried_params(root), committed)):
        print(
            f"params.yaml: an experiment had set {', '.join(keys)}, which is now as last committed again. "
            "To adopt an experiment, run dvc exp apply and commit params.yaml.",
            file=sys.stderr,
        )
    remove(tried_params(root))


def experiment_study(study: Study, key: str) -> Study:
    """A study of its own on the same recordings, with no models or history. Stages with the same key share it."""
    root = experiment_folder(study.root)
    if read_json(root / "key.json") != key:
        remove(root)
        (root / "data").mkdir(parents=True)
        (root / "data" / "raw").symlink_to(study.raw)
        (root / ".daywell").mkdir()
        (study.state / "prefect").mkdir(exist_ok=True)
        (root / ".daywell" / "prefect").symlink_to(study.state / "prefect")
        shutil.copyfile(study.root / "params.yaml", root / "params.yaml")
        link_plugins(study.root, root, study.params.activity)
        # Derived files are only ever replaced, never written to, so the two studies can share them.
        for folder, copy in ((study.clean, _link), (study.features, _link), (study.expectations, shutil.copyfile)):
            if folder.exists():
                shutil.copytree(folder, root / folder.relative_to(study.root), copy_function=copy)
        with suppress(FileNotFoundError):
            shutil.copy2(study.state / "checked", root / ".daywell")
        write_json(root / "key.json", key)
    return Study.open(root)


def _link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)
