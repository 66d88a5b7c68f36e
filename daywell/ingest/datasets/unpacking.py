"""Unpacks a download into a scratch folder, and nowhere else."""

import lzma
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from daywell.core.errors import UnreadableFileError, UsageError
from daywell.ingest.readers import limits
from daywell.ingest.readers.files import open_zip

_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError, NotImplementedError)
_CLASH = (FileExistsError, IsADirectoryError, NotADirectoryError)


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A folder with what ``path`` holds. Only ordinary files are written: no links, devices or permissions."""
    if path.is_dir():
        yield path
        return
    with tempfile.TemporaryDirectory() as scratch:
        try:
            for name, stream in _members(path):
                target = _inside(Path(scratch), name)
                target.parent.mkdir(parents=True, exist_ok=True)
                with stream, target.open("wb") as file:
                    shutil.copyfileobj(stream, file)
        except (*_DAMAGE, *_CLASH) as error:
            raise UsageError(f"{path}: the archive cannot be unpacked ({error}). Download it again.") from error
        except UnreadableFileError as error:
            raise UsageError(f"{path}: {error}") from error
        yield Path(scratch)


def _members(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    if tarfile.is_tarfile(path):
        with tarfile.open(path) as tar:
            size = 0
            for count, entry in enumerate(tar, 1):
                limits.check_unpacked(size := size + entry.size, path.stat().st_size)
                limits.check_members(count)
                if entry.isfile() and (stream := tar.extractfile(entry)):
                    yield entry.name, stream
    elif zipfile.is_zipfile(path):
        with path.open("rb") as file, open_zip(file) as archive:
            yield from ((entry.filename, archive.open(entry)) for entry in archive.infolist() if not entry.is_dir())
    else:
        yield path.name, path.open("rb")


def _inside(folder: Path, name: str) -> Path:
    member = PurePosixPath(name.replace("\\", "/"))
    if member.is_absolute() or ".." in member.parts or not (folder / member).is_relative_to(folder):
        raise UnreadableFileError(f"the archive would write {name!r}, outside its folder. Download it from its source.")
    return folder / member
