"""What runs without a server have to tell Prefect. A file for each command waits here until a server takes it in.

Each line is one JSON object with one key, which is its kind: ``flow_run``, ``flow_state``, ``task_run`` or ``log``.
"""

import fcntl
import json
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from daywell.core.files import replacing, write_text

Entry = tuple[str, dict[str, Any]]
Write = Callable[[str, dict[str, Any]], None]


def journals(home: Path) -> list[Path]:
    """The newest first."""
    return sorted((home / "journal").glob("*.jsonl"), reverse=True)


@contextmanager
def new_journal(home: Path) -> Iterator[Write]:
    """The file is locked while its command lives, so one that is cut short and not locked is of a killed run."""
    path, turn = home / "journal" / f"{time.time_ns()}.jsonl", threading.Lock()

    def write(kind: str, content: dict[str, Any]) -> None:
        with turn:
            file.write(_line(kind, content).encode())
            file.flush()

    with replacing(path) as draft:
        file = draft.open("wb")
        fcntl.flock(file, fcntl.LOCK_EX)
    with file:
        yield write


@contextmanager
def ended_journal(path: Path) -> Iterator[list[Entry] | None]:
    """Its entries, which nobody else reads or changes meanwhile. ``None`` if it is gone, or still being written."""
    with FileLock(path.parent.with_suffix(".lock")):
        try:
            with path.open("r+b") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                entries = list(_entries(file.read()))
        except (FileNotFoundError, BlockingIOError):
            entries = None
        yield entries


def erase_from_journals(home: Path, name: re.Pattern[str]) -> None:
    """A log that holds the name goes, and a state keeps the rest of its message."""
    for path in journals(home):
        with ended_journal(path) as entries:
            if entries is None:
                continue
            kept = [(kind, one) for kind, one in entries if kind != "log" or not name.search(one["message"])]
            for _, content in kept:
                if (state := content.get("state")) and state.get("message"):
                    state["message"] = name.sub("(erased)", state["message"])
            write_text(path, "".join(_line(*entry) for entry in kept))


def _line(kind: str, content: dict[str, Any]) -> str:
    return json.dumps({kind: content}) + "\n"


def _entries(text: bytes) -> Iterator[Entry]:
    for line in text.splitlines():
        with suppress(ValueError, AttributeError):  # A kill or a full disk cut it short.
            yield from json.loads(line).items()
