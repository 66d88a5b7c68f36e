"""What lives as long as the service does: the database, each person's monitor, and the work on a timer."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from daywell.errors import DaywellError, describe
from daywell.live.accounts import Accounts
from daywell.live.check_ins import CheckIns
from daywell.live.database import Database
from daywell.live.escalation import due_check_ins, escalate
from daywell.live.monitor import Monitor
from daywell.live.sealing import seal_unless_running
from daywell.storage.raw import stamp
from daywell.study import Study

_SEAL_AFTER_S = 6 * 3600
_CALLS_AT_ONCE = 16

_log = logging.getLogger(__name__)


class Runtime:
    def __init__(self, study: Study, url: str) -> None:
        self.database = Database(study)
        self.accounts, self.check_ins = Accounts(self.database), CheckIns(self.database)
        self.editing = threading.Lock()
        """Held from checking a change against what is there until it is written."""
        self._study, self._stamp, self._url = study, stamp(study.root / "params.yaml"), url
        self._reloading = threading.Lock()
        self._monitors: dict[str, Monitor] = {}
        self._calls: dict[int, Future[None]] = {}
        self._stopping = threading.Event()

    @property
    def study(self) -> Study:
        """With ``params.yaml`` as it is now, or as it last was without a mistake: check-ins must go on."""
        with self._reloading:
            if (now := stamp(self._study.root / "params.yaml")) != self._stamp:
                self._stamp = now
                try:
                    self._study = Study.open(self._study.root)
                except (DaywellError, OSError) as error:
                    _log.error("%s The service keeps its earlier parameters.", describe(error))
            return self._study

    def monitor(self, person: str) -> Monitor:
        if person not in self._monitors:
            self._monitors.setdefault(person, Monitor(self.study, self.database, person))
        return self._monitors[person]

    @contextmanager
    def running(self) -> Iterator[None]:
        """Pending check-ins go on at once, while the models load."""
        with self.database, ThreadPoolExecutor(_CALLS_AT_ONCE) as callers, ThreadPoolExecutor(3) as timers:
            timers.submit(self._every, 0.25, lambda: self._call_contacts(callers))
            timers.submit(self._every, 2, self._notice_silence)
            timers.submit(self._every, 60, self._tidy)
            try:
                for person in self.wearers():
                    self.monitor(person).resume(self.study)
                yield
            finally:
                self._stopping.set()
        seal_unless_running(self.study)

    def wearers(self) -> list[str]:
        return [account.people[0] for account in self.accounts.all() if account.role == "wearer"]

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

    def _notice_silence(self) -> None:
        study = self.study
        for monitor in list(self._monitors.values()):
            monitor.notice_silence(study)

    def _tidy(self) -> None:
        for person in set(self._monitors) - set(self.wearers()):
            del self._monitors[person]
        seal_unless_running(self.study, older_than_s=_SEAL_AFTER_S)
