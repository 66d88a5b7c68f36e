"""A study whose parameters follow ``params.yaml``."""

import logging
import threading

from daywell.core.errors import DaywellError, describe
from daywell.storage.raw import stamp
from daywell.study import Study

_log = logging.getLogger(__name__)


class CurrentStudy:
    def __init__(self, study: Study) -> None:
        self._study, self._lock = study, threading.Lock()
        self._stamp: list[int] | None = None

    def get(self) -> Study:
        """With the file as it is now, or as it last was without a mistake: check-ins must go on."""
        with self._lock:
            if (now := stamp(self._study.root / "params.yaml")) != self._stamp:
                self._stamp = now
                try:
                    self._study = Study.open(self._study.root)
                except (DaywellError, OSError) as error:
                    _log.error("%s The service keeps its earlier parameters.", describe(error))
            return self._study
