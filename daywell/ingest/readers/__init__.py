"""Readers turn a file, recognised by its content, into chunks of ``Recording``."""

import errno
from collections.abc import Iterator, Sequence
from pathlib import Path

from daywell.core.errors import UnreadableFileError, unopened
from daywell.core.recording import Recording
from daywell.ingest.readers import wav
from daywell.ingest.readers.files import File, folder_members
from daywell.ingest.readers.formats import read_file, read_members
from daywell.ingest.readers.mending import mend
from daywell.ingest.readers.request import Notes, ReadOptions

VERSION = 14
"""Raise this when a reader gives other rows for the same file: studies then read their files again."""


def read(path: Path, options: ReadOptions, notes: Notes, *, only: Sequence[str] = ()) -> Iterator[Recording]:
    """Yield the rows of a file, or of an export's folder, in chunks of bounded size.

    Chunks of different kinds can alternate. ``notes`` is complete after the last one. ``only`` names the files of a
    folder that are to be read.
    """
    try:
        if path.is_dir():
            members = {name: File.on_disk(path / name) for name in only} or folder_members(path)
            yield from mend(read_members(members, options, notes), options, notes)
        elif path.exists() and not path.is_file():
            raise UnreadableFileError("it is no ordinary file. Copy the recording itself here.")
        elif wav.recognises((file := File.on_disk(path)).head):
            yield from wav.read(path, options, notes)
        else:
            yield from mend(read_file(file, options, notes), options, notes)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):  # While unpacking to scratch: no fault of the file's.
            raise
        raise UnreadableFileError(unopened(error)) from error
