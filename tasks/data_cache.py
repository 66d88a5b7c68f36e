"""DVC's cache of raw files: reading old versions from it, and erasing a person from it."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path

from dvc.repo import Repo

from daywell.core.files import file_md5, remove
from daywell.storage.versions import memo_path
from daywell.study import Study
from daywell.tasks.dvc_store import cached_objects, dvc_config


def restore_files(study: Study, files: Mapping[str, str], raw: Path) -> list[str]:
    """Copy files, given by name and hash, into another ``raw`` folder. Returns those that cannot be found."""
    objects, missing = _objects(study), []
    for name, md5 in files.items():
        places = (objects / md5[:2] / md5[2:], study.raw / name)
        if source := next((path for path in places if path.is_file() and file_md5(path) == md5), None):
            (raw / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, raw / name)
        else:
            missing.append(name)
    return missing


def erase_from_cache(study: Study, person: str) -> None:
    """Every version of the person's files, and every listing that names them.

    A file with the same bytes as one of somebody else's stays. Listings go last, so this can be repeated.
    """
    objects, listings = _objects(study), []
    theirs: set[str] = set()
    others: set[str] = set()
    for listing in objects.glob("*/*.dir"):
        for file in json.loads(listing.read_bytes()):
            is_theirs = file["relpath"].partition("/")[0] == person
            (theirs if is_theirs else others).add(file["md5"])
            listings += [listing] * is_theirs
    for path in [*(objects / md5[:2] / md5[2:] for md5 in theirs - others), *set(listings)]:
        remove(path)
    remove(memo_path(study.root))
    with Repo(str(study.root)) as repo:
        index = Path(repo.site_cache_dir)
    remove(index)  # DVC's index of names and hashes, which it rebuilds.


def remotes(study: Study) -> list[str]:
    return sorted(dvc_config(study.root)["remote"])


def _objects(study: Study) -> Path:
    return cached_objects(study.root).folder
