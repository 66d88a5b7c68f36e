"""Runs a step for some people, so that one person's failure stays theirs. Workers start here."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from daywell.errors import DaywellError, describe
from daywell.study import Study

Step = Callable[..., Any]
"""Called as ``step(study, person, *arguments)``."""


@dataclass(frozen=True)
class Failure:
    message: str
    traceback: str = ""


def run_shard(step: Step, study: Study, people: list[str], arguments: tuple[Any, ...]) -> dict[str, Any]:
    """Each person's result or ``Failure``. One thread, so that no result depends on the number of cores."""
    outcomes = {}
    with threadpool_limits(1):
        for person in people:
            try:
                outcomes[person] = step(study, person, *arguments)
            except Exception as error:
                expected = isinstance(error, DaywellError | OSError)
                outcomes[person] = Failure(describe(error), "" if expected else traceback.format_exc())
    return outcomes
