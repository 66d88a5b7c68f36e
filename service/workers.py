"""Shares the people among workers: one thread for a small study, and processes for a large one.

A worker holds nothing that the journal and the models' files cannot give again, so one that dies is replaced.
"""

import asyncio
import logging
import multiprocessing
import threading
import time
import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from math import ceil
from typing import Any

from daywell.live.answers import Answer, Now
from daywell.live.journal import Entry
from daywell.live.tail import KEPT_S
from daywell.service import worker
from daywell.study import Study
from daywell.tasks.pool import worker_count

_PEOPLE_A_WORKER = 60

_log = logging.getLogger(__name__)


class Workers:
    def __init__(self, study: Study, wearers: Sequence[str]) -> None:
        self._study, self._wearers = study, set(wearers)
        self._count = max(1, min(worker_count(), ceil(len(wearers) / _PEOPLE_A_WORKER)))
        self._executors: dict[int, Executor] = {}
        self._latest: dict[str, tuple[Answer, float]] = {}
        self._loading: list[Future[Any]] = []
        self._replacing = threading.Lock()

    def start(self) -> None:
        """Returns at once. A batch that comes while its worker is loading the models waits its turn."""
        with self._replacing:
            self._loading = [self._start(number) for number in range(self._count)]

    async def loaded(self) -> None:
        await asyncio.gather(*map(asyncio.wrap_future, self._loading))

    def stop(self) -> None:
        for executor in self._executors.values():
            executor.shutdown()

    async def observe(self, person: str, entries: Sequence[Entry], place: str) -> Answer:
        answer = await asyncio.wrap_future(self._submit(self._number(person), worker.observe, person, entries, place))
        known, _ = self._latest.get(person, (answer, 0))
        # A backlog shows that the device is alive, but not what they are doing now.
        self._latest[person] = answer if (answer.time or 0) > (known.time or 0) - KEPT_S else known, time.time()
        return answer

    def latest(self, person: str) -> tuple[Now | None, float | None]:
        """The answer to their newest batch, and the seconds since any came."""
        answer, heard = self._latest.get(person, (None, 0))
        return (Now(**answer.model_dump()), round(time.time() - heard, 1)) if answer else (None, None)

    def look_round(self, wearers: Sequence[str]) -> None:
        self._wearers = set(wearers)
        for person in set(self._latest) - self._wearers:
            del self._latest[person]
        for round_made in [self._submit(number, worker.look_round, self._wearers) for number in list(self._executors)]:
            round_made.result()

    def _number(self, person: str) -> int:
        return zlib.crc32(person.encode()) % self._count

    def _submit(self, number: int, call: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with self._replacing:
            try:
                return self._executors[number].submit(call, *arguments)
            except BrokenExecutor:
                _log.error("A worker has died, perhaps for want of memory. Another takes its place.")
                self._start(number)
                return self._executors[number].submit(call, *arguments)

    def _start(self, number: int) -> Future[dict[str, tuple[Answer, float]]]:
        if self._count == 1:
            self._executors[number] = ThreadPoolExecutor(1, "worker", worker.start_thread, (self._study,))
        else:
            spawn = multiprocessing.get_context("spawn")
            self._executors[number] = ProcessPoolExecutor(1, spawn, worker.start_process, (self._study,))
        people = sorted(person for person in self._wearers if self._number(person) == number)
        resumed = self._executors[number].submit(worker.resume, people)
        resumed.add_done_callback(lambda done: self._latest.update(done.result()))
        return resumed
