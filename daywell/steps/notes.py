"""A person's notes and profile as the input of a step."""

from collections.abc import Sequence
from typing import Any

from daywell.steps.job import Job, Reader
from daywell.storage.data_set import Stored
from daywell.storage.data_sets import RAW
from daywell.storage.notes import Care, read_care


class CareFiles:
    """A step receives ``Care``."""

    data: tuple[Stored, ...] = (RAW,)

    def open(self, job: Job) -> Reader:
        return _CareReader(read_care(job.study.raw / job.person))


class _CareReader(Reader):
    def __init__(self, care: Care) -> None:
        self._care = care

    def names(self) -> list[str]:
        return []

    def key(self, names: Sequence[str]) -> Any:
        return self._care

    def view(self, names: Sequence[str]) -> Care:
        return self._care
