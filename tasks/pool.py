"""Worker processes on this machine, as many as the work is worth.

A worker takes seconds to load the steps, which is more than a small night's work. So a run begins with one, and
the others start once jobs have waited for as long as that one took to load.
"""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence, Sized
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from joblib import cpu_count

from daywell.core.errors import UsageError
from daywell.tasks.importing import load_modules
from daywell.tasks.worker_process import WorkerProcess

_IDLE_S = 120


def worker_count() -> int:
    given = os.environ.get("DAYWELL_WORKERS", "").strip() or str(cpu_count())
    if not given.isdecimal() or not int(given):
        raise UsageError(f"DAYWELL_WORKERS is {given}. Set it to a whole number of at least 1, or leave it unset.")
    return int(given)


def needs_no_pool(people: Sized) -> bool:
    """Otherwise even little work goes to a worker, so that a crash for one person does not end the run."""
    return worker_count() == 1 or len(people) < 2


class _Worker:
    """One process, and a thread that waits for it. Its death costs only the job that it had."""

    def __init__(self, modules: Sequence[str]) -> None:
        self._load = partial(load_modules, modules)
        self._process = WorkerProcess(_IDLE_S)
        self._thread = ThreadPoolExecutor(1, "worker")
        self.loading: Future[float] = self._thread.submit(self._process.call, self._load)

    def submit(self, job: Callable[[], Any]) -> Future[Any]:
        return self._thread.submit(self._call, job)

    def _call(self, job: Callable[[], Any]) -> Any:
        if self._process.has_ended():
            self._process = WorkerProcess(_IDLE_S)
            self._process.call(self._load)
        return self._process.call(job)


class Pool:
    def __init__(self) -> None:
        self._workers: list[_Worker] = []
        self._modules: Sequence[str] = ()
        self._waited_s = 0.0

    def start(self, modules: Sequence[str] = ()) -> None:
        """Returns at once, so that the first worker loads the steps, and these modules, beside the caller."""
        if not self._workers:
            self._modules = ["daywell.pipeline", *modules]
            self._workers.append(_Worker(self._modules))

    def run(self, jobs: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, Future[Any]]]:
        """Each job's place and its outcome, as it ends."""
        self.start()
        waiting, most = deque(range(len(jobs))), worker_count()
        running: dict[Future[Any], tuple[int, _Worker]] = {}
        while waiting or running:
            loading = {worker.loading for worker in self._workers if not worker.loading.done()}
            busy = {worker for _, worker in running.values()}
            for worker in self._workers[:most]:
                if waiting and worker not in busy and worker.loading not in loading:
                    place = waiting.popleft()
                    running[worker.submit(jobs[place])] = place, worker
            lacking = min(most, len(running) + len(waiting)) - len(self._workers) if running else 0
            patience_s = self._loading_s() - self._waited_s if lacking > 0 else None
            if patience_s is not None and patience_s <= 0:
                self._workers += [_Worker(self._modules) for _ in range(lacking)]
                continue
            began = time.monotonic()
            ended, _ = wait([*running, *loading], patience_s, FIRST_COMPLETED)
            if lacking > 0:
                self._waited_s += time.monotonic() - began
            for future in ended & running.keys():
                yield running.pop(future)[0], future

    def _loading_s(self) -> float:
        first = self._workers[0].loading
        return first.result() if first.done() and not first.exception() else 0


POOL = Pool()
"""It lasts as long as the process, so later runs find their workers loaded."""
