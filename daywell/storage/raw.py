"""The files under ``data/raw``. They are only ever read."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from stat import S_ISREG

from daywell.core.files import file_md5, read_json, write_json

_DESKTOP_LITTER = ("thumbs.db", "desktop.ini", "__macosx")
_PARTIAL = (".part", ".partial", ".filepart", ".crdownload")


@dataclass(frozen=True)
class RawFile:
    name: str
    """The path below ``data/raw``, with forward slashes."""
    md5: str
    """Empty if the file cannot be opened, or is still being copied."""
    arriving: bool = False
    """Whether it is still being copied. It is left for the next run."""


def is_litter(name: str) -> bool:
    """Hidden files, and what desktops and spreadsheets leave beside a user's files."""
    return name.startswith((".", "~$")) or name.lower() in _DESKTOP_LITTER


def walk(folder: Path | str) -> Iterator[Path]:
    """Files and dangling links, a folder's own first. Not a pipe, which would block, nor a link that leads back up."""
    folder, entries = Path(folder), []
    with suppress(OSError):
        entries = sorted((one for one in os.scandir(folder) if not is_litter(one.name)), key=attrgetter("name"))
    below = []
    for entry in entries:
        path = folder / entry.name
        with suppress(OSError):  # Whoever opens it is told why.
            if entry.is_dir():
                if not (entry.is_symlink() and _leads_up(path)):
                    below.append(path)
                continue
            if not entry.is_file() and not S_ISREG(entry.stat().st_mode):
                continue
        yield path
    for one in below:
        yield from walk(one)


def _leads_up(link: Path) -> bool:
    return link.resolve() in {parent.resolve() for parent in link.absolute().parents}


def stamp(path: Path) -> list[int]:
    """What changes whenever a file's content does."""
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def raw_files(raw: Path, person: str, *, memo: Path, as_of_ns: int | None = None) -> list[RawFile]:
    """A person's files with their hashes. ``memo`` spares hashing a file that has not been touched.

    A file written to after ``as_of_ns``, when the data was versioned, is still arriving. If an earlier run
    knew it, it counts as unchanged for now, so that a growing log does not lose its rows for a night.
    """
    known, current, arriving = read_json(memo, {}), {}, []
    for path in walk(raw / person):
        name, now = "/".join(path.parts[len(raw.parts) :]), stamp(path)
        then, md5 = known.get(name, (None, ""))
        if path.suffix.lower() in _PARTIAL or (as_of_ns is not None and min(now[1:], default=0) > as_of_ns):
            if not md5:
                arriving.append(RawFile(name, "", arriving=True))
                continue
            now = then
        elif then != now or not md5:
            try:
                md5 = file_md5(path)
            except OSError:
                md5 = ""
        current[name] = (now, md5)
    write_json(memo, current)
    return [RawFile(name, md5) for name, (_, md5) in current.items()] + arriving
