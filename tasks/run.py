"""What the tasks of one command share."""

import time
from collections import Counter
from datetime import date
from typing import Any

from daywell.steps.shards import Failure
from daywell.study import Study


class Run:
    # Slots keep Prefect from copying the study into its record of a flow's parameters.
    __slots__ = (
        "built",
        "cluster",
        "data_version",
        "failures",
        "id",
        "problems",
        "registered",
        "started_ns",
        "states",
        "study",
        "through",
    )

    def __init__(self, study: Study, data_version: str = "", through: date | None = None) -> None:
        self.study = study
        self.id = "unrecorded"
        self.data_version = data_version
        self.through = through
        """The last day to score. Where the user sets none, ``nightly`` sets it to the study's last."""
        self.cluster: str | None = None
        self.started_ns = time.time_ns()
        self.failures: dict[str, Failure] = {}
        self.problems: list[str] = []
        """What failed for nobody in particular, and did not stop the run."""
        self.built: Counter[str] = Counter()
        """How many partitions each step built."""
        self.states: dict[str, Any] = {}
        """Prefect's state of each step that has run, for later steps to wait for."""
        self.registered: list[dict[str, str]] = []

    def people(self) -> list[str]:
        """Everyone for whom no step has failed."""
        return [person for person in self.study.people() if person not in self.failures]

    def errors(self) -> list[str]:
        failed = (f"Failed for {person}: {failure.message}" for person, failure in sorted(self.failures.items()))
        return [*self.problems, *failed]
