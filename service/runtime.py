"""What lives as long as the service does: the database, the workers, and the work on a timer."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from daywell.core.errors import describe
from daywell.live.accounts import Accounts
from daywell.live.check_ins import CheckIns
from daywell.live.current import CurrentStudy
from daywell.live.database import Database
from daywell.live.escalation import due_check_ins, escalate
from daywell.live.sealing import seal_unless_running
from daywell.live.silences import Silences
from daywell.live.tail import KEPT_S
from daywell.service.workers import Workers
from daywell.study import Study

_SEAL_AFTER_S = 6 * 3600
_CALLS_AT_ONCE = 16

_log = logging.getLogger(__name__)


class Runtime:
    def __init__(self, study: Study, url: str) -> None:
        self.database = Database(study)
        self.accounts, self.check_ins = Accounts(self.database), CheckIns(self.database)
        self.silences = Silences(self.database)
        self.editing = threading.Lock()
        """Held from checking a change against what is there until it is written."""
        self.workers = Workers(study, self.accounts.wearers())
        self._study, self._url = CurrentStudy(study), url
        self._calls: dict[int, Future[None]] = {}
        self._stopping = threading.Event()

    @property
    def study(self) -> Study:
        return self._study.get()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Check-ins can be answered, and go on, while the models are still loading."""
        with self.database, ThreadPoolExecutor(_CALLS_AT_ONCE) as callers, ThreadPoolExecutor(4) as timers:
            timers.submit(self._every, 0.25, lambda: self._call_contacts(callers))
            timers.submit(self._every, 2, lambda: self.workers.look_round(self.accounts.wearers()))
            timers.submit(self._every, 2, lambda: self.silences.tell_the_team(self.study, self.accounts.wearers()))
            timers.submit(self._every, 60, lambda: seal_unless_running(self.study, older_than_s=_SEAL_AFTER_S))
            try:
                self.workers.start()
                yield
            finally:
                self._stopping.set()
        self.workers.stop()
        seal_unless_running(self.study, leaving_s=KEPT_S)

    def _every(self, seconds: float, work: Callable[[], None]) -> None:
        while not self._stopping.wait(seconds):
            try:
                work()
            except Exception as error:  # A full disk now must not end the check-ins for good.
                _log.error("%s", describe(error))

    def _call_contacts(self, callers: ThreadPoolExecutor) -> None:
        """Each check-in has a thread of its own, so one slow address holds up nobody else."""
        for number in [number for number, call in self._calls.items() if call.done()]:
            self._calls.pop(number).result()
        for number in set(due_check_ins(self.database)) - set(self._calls):
            study = self.study
            url = (study.params.live.public_url or self._url).rstrip("/")
            self._calls[number] = callers.submit(escalate, study, self.database, number, url=url)
