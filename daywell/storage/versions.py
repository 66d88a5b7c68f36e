"""Takes ``data/raw`` into DVC's cache.

``dvc add`` gives the same version of an ordinary folder. But it does not follow a link to a folder, stops at the first
file that it cannot read, and stores a growing file under the hash that it had before.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from daywell.core.errors import is_disk_full
from daywell.core.files import file_md5, read_json, write_json
from daywell.storage.names import as_text, is_text
from daywell.storage.objects import Listing, Objects
from daywell.storage.raw import is_litter, stamp

_LEFT_OUT_BY_DVC = (".git", ".hg", ".dvc", ".dvcignore")


class Version(NamedTuple):
    md5: str
    size: int
    nfiles: int


@dataclass
class Scan:
    files: dict[str, Path] = field(default_factory=dict)
    out_of_reach: dict[str, str] = field(default_factory=dict)
    """Folders that held recordings and cannot be read now, each with the cause and the cure."""
    problems: list[str] = field(default_factory=list)
    """Folders that have never been read."""
    has_links: bool = False
    """Whether any folder is a link. DVC itself does not look into those."""


def _memo(root: Path) -> Path:
    return root / ".daywell" / "versioned.json"


def drop_from_memo(root: Path, person: str) -> None:
    known = read_json(_memo(root), {})
    write_json(_memo(root), {name: entry for name, entry in known.items() if not name.startswith(f"{person}/")})


def scan(root: Path) -> Scan:
    """What ``data/raw`` holds, through any links."""
    found, raw = Scan(), root / "data" / "raw"
    known = {name[:end] for name in read_json(_memo(root), {}) for end, char in enumerate(name) if char == "/"}

    def visit(folder: Path, prefix: str, above: frozenset[str]) -> None:
        for entry in list(os.scandir(folder)):
            path, relative = folder / entry.name, prefix + entry.name
            if entry.name in _LEFT_OUT_BY_DVC:
                continue
            name, cause = as_text(relative), ""
            try:
                if entry.is_file():
                    found.files[name] = path
                elif entry.is_dir() and (real := os.path.realpath(path)) not in above:
                    count = len(found.files)
                    found.has_links |= entry.is_symlink()
                    visit(path, f"{relative}/", above | {real})
                    if count == len(found.files) and entry.is_symlink() and name in known:
                        cause = f"it links to {path.readlink()}, which is empty. Mount the share, or remove the link."
                    elif not prefix and not is_text(relative):
                        cause = "its name is not UTF-8, so it cannot name a person. Rename it."
                elif entry.is_symlink() and not entry.is_dir() and (name in known or not prefix):
                    cause = f"it links to {path.readlink()}, which is not there. Mount the share, or remove the link."
            except OSError as error:
                cause = f"it cannot be opened ({error.strerror}). Check its permissions, and that its share is mounted."
            if cause and not any(map(is_litter, relative.split("/"))):
                if is_text(relative) and (name in known or (root / "data" / "clean" / name).is_dir()):
                    found.out_of_reach[name] = as_text(f"{path}: {cause}")
                else:
                    found.problems.append(as_text(f"{path}: {cause}"))

    visit(raw, "", frozenset([os.path.realpath(raw)]))
    return found


def take_in(root: Path, found: Scan, objects: Objects, is_ignored: Callable[[Path], bool]) -> Version:
    """A file that cannot be read is left out. A folder that is out of reach keeps the files that it had."""
    known = read_json(_memo(root), {})
    held = tuple(f"{folder}/" for folder in found.out_of_reach)
    current = {name: entry for name, entry in known.items() if name.startswith(held)}
    objects.remove_drafts()
    for name, path in found.files.items():
        now, (then, md5) = stamp(path), known.get(name, (None, ""))
        if not now or is_ignored(path):
            continue
        if now != then:
            md5 = ""
            with suppress(OSError):
                md5 = file_md5(path)
        if md5 and objects.size(md5) != now[0]:
            md5 = _add_if_readable(objects, path)
        if md5:
            current[name] = now, md5
    listing: Listing = {name: md5 for name, (_, md5) in current.items()}
    version = Version(objects.add_listing(listing), sum(now[0] for now, _ in current.values()), len(listing))
    write_json(_memo(root), current)
    return version


def _add_if_readable(objects: Objects, path: Path) -> str:
    """Its hash, or nothing if it has gone or its share has failed since the scan. A fault of the cache is raised."""
    try:
        return objects.add(path)
    except OSError as error:
        if is_disk_full(error) or str(error.filename or path) != str(path):
            raise
        return ""
