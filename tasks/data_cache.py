"""DVC's cache of raw files: reading old versions from it, and what else DVC keeps of a person."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from daywell.core.files import file_md5, remove
from daywell.storage.names import on_disk
from daywell.storage.versions import drop_from_memo
from daywell.study import Study
from daywell.tasks.dvc_store import cached_objects, dvc_config
from daywell.tasks.experiments import experiment_folder


def restore_files(study: Study, files: Mapping[str, str], raw: Path) -> list[str]:
    """Copy files, given by name and hash, into another ``raw`` folder. Returns those that cannot be found."""
    objects, missing = cached_objects(study.root), []
    for name, md5 in files.items():
        places = (objects.path(md5), on_disk(study.raw, name))
        if source := next((path for path in places if path.is_file() and file_md5(path) == md5), None):
            (raw / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, raw / name)
        else:
            missing.append(name)
    return missing


def erase_indexes(study: Study, person: str) -> None:
    """What lists files or parameters by name, and the last experiment's study. All of it is made again."""
    from dvc.repo import Repo

    with Repo(str(study.root)) as repo:
        index = Path(repo.site_cache_dir)
    stages = [study.root / "dvc.lock", *(cached_objects(study.root).folder.parents[1] / "runs").glob("*/*/*")]
    for path in stages:
        if path.is_file() and os.fsencode(person) in path.read_bytes():
            remove(path)
    remove(index)
    remove(experiment_folder(study.root))
    drop_from_memo(study.root, person)


def remotes(study: Study) -> list[str]:
    return sorted(dvc_config(study.root)["remote"])
