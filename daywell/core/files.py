"""Writes that a crash cannot leave half done, and the hashes that key derived data."""

import hashlib
import json
import os
import shutil
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python


def digest(*parts: Any) -> str:
    """A short hash of anything that can be written as JSON, parameters and dates included."""
    text = json.dumps(parts, sort_keys=True, default=to_jsonable_python)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def file_md5(path: Path | str) -> str:
    """The hash under which DVC knows a file."""
    with open(path, "rb") as file:  # noqa: PTH123
        return hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def keep_only(folder: Path, names: Container[str]) -> int:
    """Remove everything else from a folder of derived data, and count what went."""
    others = [name for name in names_in(folder) if name not in names]
    for name in others:
        remove(folder / name)
    return len(others)


def names_in(folder: Path | str) -> list[str]:
    """In no order. A folder that is not there holds nothing."""
    try:
        return os.listdir(folder)  # noqa: PTH208
    except (FileNotFoundError, NotADirectoryError):
        return []


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a hidden place beside ``path``. The file or folder made there takes its place on success."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        yield draft
        if draft.is_dir():
            remove(path)
        draft.replace(path)
    except BaseException:
        remove(draft)
        raise


def write_bytes(path: Path | str, content: bytes) -> None:
    """Write a file whole, as through ``replacing`` but with fewer calls to the system, and without pathlib's cost."""
    folder, name = os.path.split(path)
    draft = os.path.join(folder, f".{name}.{os.getpid()}.tmp")  # noqa: PTH118
    try:
        try:
            file = open(draft, "wb")  # noqa: PTH123, SIM115
        except (FileNotFoundError, NotADirectoryError):
            os.makedirs(folder, exist_ok=True)  # noqa: PTH103
            file = open(draft, "wb")  # noqa: PTH123, SIM115
        with file:
            file.write(content)
        os.replace(draft, path)  # noqa: PTH105
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)  # noqa: PTH108
        raise


def write_text(path: Path, text: str) -> None:
    """Write a file whole. One that already holds the text is left alone."""
    content = text.encode()
    if not path.is_file() or path.read_bytes() != content:
        write_bytes(path, content)


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=1, default=to_jsonable_python) + "\n")


def read_json(path: Path, default: Any = None) -> Any:
    """The file's content, or ``default`` where it is missing or was cut short."""
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return default
