"""Runs a step for some people, so that one person's failure stays theirs. Workers start here."""

import os
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from daywell.core.errors import DaywellError, describe
from daywell.study import Study

PersonWork = Callable[..., Any]
"""Called as ``step(study, person, *arguments)``."""


@dataclass(frozen=True)
class Failure:
    message: str
    traceback: str = ""


class Named:
    """Work under the name by which messages call it. It is here so that a worker can unpack it without Prefect."""

    def __init__(self, name: str, work: PersonWork) -> None:
        self.__name__, self._work = name, work

    def __call__(self, study: Study, person: str, *arguments: Any) -> Any:
        return self._work(study, person, *arguments)


def run_shard(step: PersonWork, study: Study, people: list[str], arguments: tuple[Any, ...]) -> dict[str, Any]:
    """Each person's result or ``Failure``."""
    outcomes = {}
    for person in people:
        try:
            outcomes[person] = step(study, person, *arguments)
        except Exception as error:
            expected = isinstance(error, DaywellError | OSError)
            outcomes[person] = Failure(describe(error), "" if expected else traceback.format_exc())
    return outcomes


def end_with(parent: int) -> None:
    """A worker of a killed run must not go on writing beside the next run."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
