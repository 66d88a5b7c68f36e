"""Writes that outlast a power cut, for data of which there is no other copy."""

import os
from pathlib import Path

from daywell.core.files import replacing


def write_durably(path: Path, content: bytes) -> None:
    made = [folder for folder in path.parents if not folder.exists()]
    with replacing(path) as draft:
        draft.write_bytes(content)
        flush(draft)
    for entry in (path, *made):
        flush(entry.parent)


def flush(path: Path) -> None:
    """Wait until the disk has a file's content, or a folder's list of names."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
