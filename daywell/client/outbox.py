"""Requests that the service has not yet acknowledged: a file for each, in order."""

import time
from collections import deque
from pathlib import Path

from filelock import FileLock, Timeout

from daywell.core.errors import DaywellError
from daywell.storage.durable import write_durably


class Outbox:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.folder, self._lock = folder, FileLock(folder / ".lock", thread_local=False)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise DaywellError(f"{folder}: another client buffers here. Stop it, or use another folder.") from None
        self._waiting = deque(sorted(folder.glob("[0-9]*.json")))
        self._number = int(self._waiting[-1].name.split(".")[0]) if self._waiting else 0

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, route: str, body: bytes) -> None:
        self._number = max(self._number + 1, time.time_ns())
        path = self.folder / f"{self._number:020}.{route}.json"
        write_durably(path, body)
        self._waiting.append(path)

    def first(self) -> tuple[str, bytes]:
        return self._waiting[0].name.split(".")[1], self._waiting[0].read_bytes()

    def drop_first(self) -> None:
        self._waiting.popleft().unlink()

    def set_first_aside(self) -> Path:
        (refused := self.folder / "refused").mkdir(exist_ok=True)
        path = self._waiting.popleft()
        return path.replace(refused / path.name)

    def close(self) -> None:
        self._lock.release()
