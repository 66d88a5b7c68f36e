"""Opens a raw file so that a failure of the disk or share cannot pass for damage, or for the file's end."""

import io
from pathlib import Path
from typing import Any


def open_raw(path: Path, *, quiet: bool = False) -> io.BufferedReader:
    """A read that failed is raised again on closing, since libraries hide it: ``zipfile`` calls it a bad archive.

    With ``quiet`` it is raised only then. That is for a library in C, whose callbacks can only print an error.
    """
    return io.BufferedReader(_Remembering(path.open("rb", buffering=0), quiet))


class _Remembering(io.RawIOBase):
    def __init__(self, file: io.FileIO, quiet: bool) -> None:
        self._file, self._quiet = file, quiet
        self._failure: OSError | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._file.seekable()

    def fileno(self) -> int:
        return self._file.fileno()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int | None:
        try:
            return self._file.readinto(buffer)
        except OSError as error:
            self._failure = OSError(error.errno, error.strerror, self._file.name)
            if self._quiet:
                return 0
            raise

    def close(self) -> None:
        super().close()
        self._file.close()
        failure, self._failure = self._failure, None
        if failure:
            raise failure
