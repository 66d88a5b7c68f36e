"""Readers turn a file, recognised by its content, into chunks of ``Recording``."""

from collections.abc import Iterator
from pathlib import Path

from daywell.errors import UnreadableFileError
from daywell.readers import table, wav
from daywell.readers.request import Notes, ReadOptions
from daywell.recording import Recording

VERSION = 1
"""Raise this when a reader gives other rows for the same file: studies then read their files again."""


def read(path: Path, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """Yield a file's rows in chunks of bounded size. ``notes`` is complete after the last one."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
        if not head.strip():
            raise UnreadableFileError("the file is empty. Copy it again from the device.")
        reader = wav.read if wav.recognises(head) else table.read
        yield from reader(path, options, notes)
    except OSError as error:
        raise UnreadableFileError(
            f"the file cannot be opened ({error.strerror or error}). Check its name and permissions."
        ) from error
