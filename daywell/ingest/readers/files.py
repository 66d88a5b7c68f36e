"""A file as readers see it: on disk, gzipped or inside a zip. Nothing is unpacked under its own name."""

import copy
import errno
import gzip
import io
import lzma
import posixpath
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

from daywell.core.encodings import decode
from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers import limits
from daywell.ingest.readers.opening import open_raw
from daywell.storage.raw import is_litter, walk

_HEAD_BYTES = 1 << 14
ZIP_ERRORS = (zipfile.BadZipFile, NotImplementedError, ValueError, OSError, EOFError, zlib.error, lzma.LZMAError)


@dataclass
class File:
    name: str
    """Its own name, after that of the archive or folder that holds it."""
    opener: Callable[[], Any]
    sibling: Callable[[str], "File | None"] = lambda _: None
    """Finds a file by its path from this one's folder."""
    path: Path | None = None
    """Where it lies on disk, unless it is packed."""
    packed_bytes: int = 0
    depth: int = 0
    cut_off: bool = field(default=False, init=False)
    """Whether unpacking ended early."""

    @classmethod
    def on_disk(cls, path: Path) -> "File":
        def sibling(name: str) -> File | None:
            return cls.on_disk(path.parent / name) if (path.parent / name).is_file() else None

        return cls(f"{path.parent.name}/{path.name}", partial(open_raw, path), sibling, path, path.stat().st_size)

    @property
    def base_name(self) -> str:
        return self.name.rpartition("/")[2]

    def open(self) -> IO[bytes]:
        return self.opener() if self.path else io.BufferedReader(_Unpacking(self))

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        text = decode(self.head)
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    def whole_text(self) -> str:
        return decode(self.whole())

    def whole(self) -> bytes:
        with self.open() as stream:
            content = b"".join(block for _, block in zip(range(257), blocks(stream, 1 << 20), strict=False))
        if len(content) > limits.IN_MEMORY_BYTES:
            raise limits.exceeded("its size", f"{limits.IN_MEMORY_BYTES >> 20} MB for this format")
        return content

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        with self.open() as stream:
            if self.path:
                yield stream
                return
            with tempfile.TemporaryFile() as spool:
                shutil.copyfileobj(stream, spool)
                spool.seek(0)
                yield spool

    def gunzipped(self) -> "File":
        @contextmanager
        def opener() -> Iterator[gzip.GzipFile]:
            with self.open() as packed, gzip.GzipFile(fileobj=packed) as stream:
                yield stream

        return File(self.name.removesuffix(".gz"), opener, self.sibling, None, self.packed_bytes, self.deeper())

    def deeper(self) -> int:
        if self.depth >= limits.ARCHIVE_NESTING:
            raise limits.exceeded("the nesting of archives", f"{limits.ARCHIVE_NESTING} levels", "Unpack it first.")
        return self.depth + 1


def blocks(stream: IO[bytes], size: int) -> Iterator[bytes]:
    return iter(partial(stream.read, size), b"")


def folder_members(folder: Path) -> dict[str, File]:
    return {path.relative_to(folder).as_posix(): File.on_disk(path) for path in walk(folder) if path.is_file()}


@contextmanager
def open_zip(stream: IO[bytes]) -> Iterator[zipfile.ZipFile]:
    """An archive whose list of members is within the limits."""
    try:
        archive = zipfile.ZipFile(stream)
    except ZIP_ERRORS as error:
        raise UnreadableFileError("the zip archive is damaged or cut off. Copy it again.") from error
    with archive:
        entries = archive.infolist()
        limits.check_members(len(entries))
        limits.check_unpacked(sum(entry.file_size for entry in entries), stream.seek(0, io.SEEK_END))
        if any(entry.flag_bits & 1 for entry in entries):
            raise UnreadableFileError("the archive has a password. Unpack it first.")
        yield archive


def zip_members(file: File, archive: zipfile.ZipFile) -> dict[str, File]:
    members: dict[str, File] = {}

    def sibling(folder: str, name: str) -> File | None:
        return members.get(posixpath.join(folder, name))

    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        name = entry.filename.replace("\\", "/")
        if name.endswith("/") or any(is_litter(part) for part in name.split("/") if part not in (".", "..")):
            continue
        if posixpath.basename(name) == "log.bin":  # Its records have checksums, which tell the good from the bad.
            entry = copy.copy(entry)
            del entry.CRC
        beside = partial(sibling, posixpath.dirname(name))
        opener = partial(archive.open, entry)
        members[name] = File(f"{file.base_name}/{name}", opener, beside, None, file.packed_bytes, file.deeper())
    return members


class _Unpacking(io.RawIOBase):
    """Holds a packed file to the limits, and ends it quietly where it was cut off."""

    def __init__(self, file: File) -> None:
        self._file, self._size = file, 0
        self._pieces = self._unpack()
        self._next = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._next = self._next or memoryview(next(self._pieces, b""))
        count = min(len(buffer), len(self._next))
        buffer[:count], self._next = self._next[:count], self._next[count:]
        return count

    def _unpack(self) -> Iterator[bytes]:
        try:
            with self._file.opener() as stream:
                while piece := stream.read1(1 << 16):
                    self._size += len(piece)
                    limits.check_unpacked(self._size, self._file.packed_bytes)
                    yield piece
        except EOFError:
            self._file.cut_off = True
        except ZIP_ERRORS as error:
            # The system failed, and the file may be whole. EINVAL is from a seek to a damaged offset.
            if getattr(error, "errno", None) not in (None, errno.EINVAL):
                raise
            raise UnreadableFileError(f"it cannot be unpacked ({error}). Copy it again.") from error
