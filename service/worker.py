"""What runs in a worker: the monitors of its share of the people, one call at a time."""

import gc
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Collection, Sequence

from threadpoolctl import threadpool_limits

from daywell.live.answers import Answer
from daywell.live.current import CurrentStudy
from daywell.live.database import Database
from daywell.live.journal import Entry
from daywell.live.monitor import Monitor
from daywell.study import Study

LOG_FORMAT = "%(asctime)s %(message)s"

_own = threading.local()


def start_thread(study: Study) -> None:
    _own.study, _own.database, _own.monitors = CurrentStudy(study), Database(study), {}


def start_process(study: Study) -> None:
    """The service ends its workers itself. If it is killed, they end too."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
    logging.basicConfig(format=LOG_FORMAT)
    start_thread(study)


def resume(people: Sequence[str]) -> dict[str, tuple[Answer, float]]:
    """For each who was sending before this start, the answer to their last batches and when those came."""
    study = _own.study.get()
    any(_monitor(person).rehearse(study) for person in people)
    found = {person: last for person in people if (last := _monitor(person).resume(study))}
    if multiprocessing.parent_process():
        settle()
    return found


def settle() -> None:
    """A batch is too small to share among threads, and collecting garbage among the models would stall answers."""
    threadpool_limits(1)
    gc.freeze()


def observe(person: str, entries: Sequence[Entry], place: str) -> Answer:
    return _monitor(person).observe(_own.study.get(), entries, place)


def look_round(wearers: Collection[str]) -> None:
    """Drop those who have gone, and see whose device went silent just after an impact."""
    _own.monitors = {person: monitor for person, monitor in _own.monitors.items() if person in wearers}
    study = _own.study.get()
    for monitor in _own.monitors.values():
        monitor.notice_silence(study)


def _monitor(person: str) -> Monitor:
    if person not in _own.monitors:
        _own.monitors[person] = Monitor(_own.study.get(), _own.database, person)
    return _own.monitors[person]
