"""File names that are not UTF-8, as older systems write them. Tables, JSON and DVC can hold only text."""

import os
import re
from pathlib import Path
from urllib.parse import unquote_to_bytes

_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def is_text(name: str) -> bool:
    return _STRAY_BYTE.search(name) is None


def as_text(name: str) -> str:
    """``caf%E9.csv`` for a Latin-1 ``café.csv``. Any other name stays as it is."""
    if is_text(name):
        return name
    return _STRAY_BYTE.sub(lambda byte: f"%{ord(byte[0]) & 0xFF:X}", name.replace("%", "%25"))


def on_disk(folder: Path, text: str) -> Path:
    """The file that ``as_text`` named so."""
    if "%" in text and not (folder / text).exists():
        return folder / os.fsdecode(unquote_to_bytes(text))
    return folder / text
