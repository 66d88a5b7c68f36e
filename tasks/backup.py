"""A copy of all that a study cannot rebuild, and a working study from that copy.

``files/md5`` holds every version of the recordings, as a DVC remote does, and ``study`` holds the rest.
"""

import filecmp
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from daywell.core.errors import DaywellError, UsageError, describe, is_disk_full
from daywell.core.files import read_json, remove, replacing, write_json
from daywell.delivery.audit.runs import run_ids_in
from daywell.storage.objects import Objects
from daywell.storage.permissions import close, close_to_others
from daywell.storage.raw import is_litter
from daywell.storage.versions import scan
from daywell.study import Study
from daywell.tasks.dvc_store import cached_objects, dvc_config
from daywell.tasks.locking import exclusive
from daywell.tasks.tracking import OWN_STORE, recorded_store
from daywell.tasks.versioning import data_version, dvc, git, version_data

_MARKER = "backup.json"
_LEFT_OUT = {
    *(f"data/{name}" for name in ("raw", "clean", "features", "interim", "results")),
    *(f".daywell/{name}" for name in ("lock", "raw.lock", "checked", "finished.json", "versioned.json", "hashes")),
    *(f".daywell/{name}" for name in ("followed.json", "prefect/journal.lock")),
    *(f".daywell/{name}" for name in ("experiment", "mlflow", "prefect/pages", "prefect/server.log")),
    *(".dvc/cache", ".dvc/tmp", "reports"),
}
"""What a run builds again. All else is copied, so that the user's own estimators and notes are too."""
_OWN_FOLDERS = ("data", "models", "history", "gx", ".daywell")
_ONLY_ADDED_TO = ("history/", "models/artifacts/")
_REMOVALS = ("history/erasures.json", "history/renames.json")


@dataclass
class Copied:
    files: int = 0
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def back_up(study: Study, folder: Path, *, wait_s: float = 0) -> Copied:
    """What the study has lost stays in the backup, unless somebody was forgotten or renamed since the last one."""
    with exclusive(study, wait_s=wait_s):
        version_data(study.root)
        marker, copied = _claim(study, folder), Copied()
        found = scan(study.root)
        copied.problems += [*found.out_of_reach.values(), *found.problems]
        copied.notes += _stored_elsewhere(study.root)
        cache, kept = cached_objects(study.root), _objects(folder)
        _copy_objects(cache, kept, copied)
        names = set(_copy_tree(study.root, folder / "study", copied))
        removals = sum(len(read_json(study.root / log, [])) for log in _REMOVALS)
        if erasing := removals > marker.get("removals", 0):
            kept.erase(kept.people() - cache.people())
        for name, path in reversed(list(_tree(folder / "study"))):
            if name not in names and (erasing or not _outlives_the_original(name, path)):
                remove(path)
        write_json(folder / _MARKER, marker | {"removals": removals, "finished": datetime.now(UTC)})
    return copied


def restore(folder: Path, root: Path) -> Copied:
    """Into a folder that is empty, or that holds a restore which was cut short."""
    if not (marker := read_json(folder / _MARKER)):
        raise UsageError(f"{folder} is no backup: it has no {_MARKER}. Give the folder that daywell backup wrote.")
    if not marker.get("finished"):
        raise DaywellError(f"{folder}: the first backup into it never finished. Run daywell backup again.")
    at_work, copied = root / ".restoring", Copied()
    if (_holds_files(root) or (root / ".git").exists()) and not at_work.exists():
        raise UsageError(f"{root} is not empty. Restore into a new folder.")
    root.mkdir(parents=True, exist_ok=True)
    at_work.touch()
    cache = Objects(root / ".dvc" / "cache" / "files" / "md5")
    _copy_objects(_objects(folder), cache, copied)
    if not (listing := cache.listing(version := data_version(folder / "study"))) and cache.size(version) is None:
        raise DaywellError(f"{_objects(folder).path(version)}, the list of recordings, is damaged. Use another backup.")
    (raw := root / "data" / "raw").mkdir(parents=True, exist_ok=True)
    for name, md5 in listing.items():
        if cache.size(md5) is None or not (raw / name).resolve().is_relative_to(raw.resolve()):
            copied.problems.append(f"{name} cannot be restored from this backup. Look for it in another.")
            continue
        (raw / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(cache.path(md5), raw / name)
    list(_copy_tree(folder / "study", root, copied))
    if dvc_config(root)["cache"].get("dir"):
        dvc(root, "cache", "dir", "--local", ".dvc/cache")
    close_to_others(root)
    at_work.unlink()
    copied.notes += _stored_elsewhere(root)
    return copied


def copy_after_night(study: Study) -> list[str]:
    """What ``schedule.push`` and ``schedule.backup`` ask for. Returns what failed."""
    wanted, problems = study.params.schedule, []
    try:
        if wanted.backup:
            problems += back_up(study, (study.root / Path(wanted.backup).expanduser()).resolve(), wait_s=600).problems
    except (DaywellError, OSError) as error:
        problems.append(f"The backup failed. {describe(error)}")
    try:
        if wanted.push:
            dvc(study.root, "--wait-for-lock", "push", "data/raw.dvc")
    except DaywellError as error:
        problems.append(f"The push failed. {error}")
    return problems


def _outlives_the_original(name: str, copy: Path) -> bool:
    """A record or a database that has gone from the study is the very thing that a backup is for."""
    holds_such = copy.is_dir() and not copy.is_symlink() and any(copy.iterdir())
    return holds_such or name.startswith(_ONLY_ADDED_TO) or name.endswith(".db")


def _holds_files(folder: Path) -> bool:
    return folder.exists() and any(path.name != "lost+found" and not is_litter(path.name) for path in folder.iterdir())


def _objects(folder: Path) -> Objects:
    return Objects(folder / "files" / "md5")


def _stored_elsewhere(root: Path) -> list[str]:
    store = recorded_store(root)
    return [] if store in ("", OWN_STORE) else [f"The models' versions are in MLflow at {store}, not in the backup."]


def _claim(study: Study, folder: Path) -> dict[str, Any]:
    """The backup's marker. It must be this study's, and no newer than the study."""
    if folder.is_relative_to(study.root) or study.root.is_relative_to(folder):
        raise UsageError(f"{folder} lies in the study, or the study in it. Choose a folder on another disk.")
    if not folder.parent.is_dir():
        raise UsageError(f"{folder.parent} is not there. Mount its share, or make it.")
    first_commit = git(study.root, "rev-list", "--max-parents=0", "HEAD").split()[-1]
    if (marker := read_json(folder / _MARKER)) is None:
        if _holds_files(folder):
            raise UsageError(f"{folder} holds other files, and no backup. Choose a new or empty folder.")
        write_json(folder / _MARKER, marker := {"study": first_commit})
    close(folder)
    if marker.get("study") != first_commit:
        raise UsageError(f"{folder} is the backup of another study. Choose a folder of its own for this one.")
    if unknown := set(run_ids_in(folder / "study")[-1:]) - set(run_ids_in(study.root)):
        raise UsageError(
            f"{folder} holds run {unknown.pop()}, which this study does not know, and would lose newer models. "
            "Restore from it, or choose a new folder."
        )
    return dict(marker)


def _copy_objects(source: Objects, target: Objects, copied: Copied) -> None:
    target.remove_drafts()
    for md5 in source.hashes():
        if target.size(md5) != source.size(md5):
            if target.take(source, md5):
                copied.files += 1
            elif not target.is_whole(md5):
                copied.problems.append(f"{source.path(md5)} is damaged, and was not copied. Delete or replace it.")


def _tree(root: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    """Each folder before what it holds. Databases and pointers come last: they name the other files."""
    for path in sorted((root / prefix).iterdir(), key=lambda path: (not path.is_dir(), path.name)):
        name = prefix + path.name
        if name in _LEFT_OUT or name.endswith((".db-wal", ".db-shm", ".db-journal", "__pycache__")):
            continue
        if not path.is_dir() or (path.is_symlink() and name not in _OWN_FOLDERS):
            yield name, path
        elif not (path / "pyvenv.cfg").exists():
            yield name, path
            yield from _tree(root, f"{name}/")


def _copy_tree(source: Path, target: Path, copied: Copied) -> Iterator[str]:
    """Gives each name. A damaged record or database does not take the place of a good copy."""
    for name, path in _tree(source):
        yield name
        try:
            if path.is_dir() and (name in _OWN_FOLDERS or not path.is_symlink()):
                (target / name).mkdir(parents=True, exist_ok=True)
                shutil.copymode(path, target / name)
            elif path.suffix == ".db" and name.startswith(_OWN_FOLDERS):
                copied.files += _copy_database(path, target / name)
            elif (path.is_symlink() or path.is_file()) and not _same(path, target / name):
                is_record = name.startswith("history/") and path.suffix == ".json"
                if is_record and read_json(path) is None and (target / name).exists():
                    copied.notes.append(f"{path} is damaged. Copy it back from {target / name}.")
                    continue
                with replacing(target / name) as draft:
                    shutil.copy2(path, draft, follow_symlinks=False)
                copied.files += 1
        except (sqlite3.DatabaseError, PermissionError) as error:
            if is_disk_full(error):
                raise
            copied.problems.append(f"{path} was not copied ({error}). Any earlier copy of it is kept.")


def _same(path: Path, copy: Path) -> bool:
    if path.is_symlink():
        return copy.is_symlink() and copy.readlink() == path.readlink()
    return copy.is_file() and filecmp.cmp(path, copy)


def _copy_database(path: Path, copy: Path) -> bool:
    """Through SQLite, since a server may be writing to it. Returns whether it had changed."""
    if not path.stat().st_size:
        raise sqlite3.DatabaseError("it is empty")
    draft = copy.with_name(f".{copy.name}.{os.getpid()}.tmp")
    try:
        with closing(sqlite3.connect(path, timeout=60)) as original, closing(sqlite3.connect(draft)) as twin:
            original.backup(twin)
            if twin.execute("PRAGMA quick_check").fetchone() != ("ok",):
                raise sqlite3.DatabaseError("it is damaged")
        if copy.exists() and filecmp.cmp(draft, copy, shallow=False):
            return False
        shutil.copymode(path, draft)
        draft.replace(copy)
        return True
    finally:
        remove(draft)
