"""Which parts of a source a step reads, for the partition that it is making."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, NamedTuple, Self

from daywell.params import Params
from daywell.steps.job import Job, Reader, Source, days_to, is_day
from daywell.steps.stored import StoredSource, as_source
from daywell.storage.data_set import ModelSet, Stored

Count = int | str
"""A number, or the name of the parameter that holds it."""


class Part(NamedTuple):
    """A partition that a step is to make."""

    name: str
    plan: Any = None
    """Whatever the step's ``parts`` function said of it."""


@dataclass(frozen=True)
class Read:
    source: Source
    scope: str
    """In words, for the docs."""
    choose: Callable[[Reader, Part, Job], Sequence[str]]
    single: bool = False
    earlier: bool = False
    """Whether it is of the step's own output for earlier days."""
    only_if: Callable[[Params], bool] | None = None
    arrays: bool = False

    def when(self, condition: Callable[[Params], bool]) -> Self:
        """Under other parameters the step receives ``None``, and does not depend on this source."""
        return replace(self, only_if=condition)

    def as_columns(self) -> Self:
        """The step receives one part of a data set as ``Columns``, and not as a DataFrame."""
        return replace(self, arrays=True)

    def key(self, job: Job, part: Part) -> Any:
        if self.only_if and not self.only_if(job.study.params):
            return None
        reader = job.reader(self.source)
        return reader.key(self.choose(reader, part, job))

    def value(self, job: Job, part: Part) -> Any:
        if self.only_if and not self.only_if(job.study.params):
            return None
        reader = job.reader(self.source)
        names = self.choose(reader, part, job)
        if self.arrays:
            return parts.rows(names[0]) if (parts := reader.view(names)) else None
        return reader.one(names[0]) if self.single else reader.view(names)

    def everything(self, job: Job) -> Any:
        """What a ``parts`` function receives."""
        reader = job.reader(self.source)
        return reader.view(reader.names())


def same_part(source: Source | Stored) -> Read:
    """The part with the name of the one being made. A data set gives its rows, or ``None``."""
    return Read(as_source(source), "the same part", lambda _reader, part, _job: [part.name], single=True)


def same_day(source: Source | Stored) -> Read:
    return replace(same_part(source), scope="the same day")


def last(count: int, source: Source | Stored) -> Read:
    """So many days of the calendar, up to and including the day."""
    scope = f"the last {count} days" if count > 1 else "the same day"
    return Read(as_source(source), scope, lambda _reader, part, _job: days_to(part.name, count))


def last_recorded(count: Count, source: Source | Stored, *, plus: int = 0) -> Read:
    """So many of the days that it has, up to and including the day. In a step without days, its latest."""

    def choose(reader: Reader, part: Part, job: Job) -> list[str]:
        days = list(filter(is_day, reader.names()))
        end = bisect_right(days, part.name) if is_day(part.name) else len(days)
        return days[:end][-_number(count, job) - plus :]

    return Read(as_source(source), f"the last {count}{f' + {plus}' * bool(plus)} recorded days", choose)


def own_earlier(count: Count, output: Stored) -> Read:
    """What the step itself wrote for so many of its days before this one."""

    def choose(reader: Reader, part: Part, job: Job) -> list[str]:
        return job.parts[: bisect_left(job.parts, part.name)][-_number(count, job) :]

    return Read(as_source(output), f"its own {count} earlier days", choose, earlier=True)


def whole(source: Source | Stored) -> Read:
    return Read(as_source(source), "the whole person", lambda reader, _part, _job: reader.names())


def planned(source: Source | Stored, names: Callable[[Any], Sequence[str]]) -> Read:
    """The parts that the partition's plan names."""
    return Read(as_source(source), "as planned", lambda _reader, part, _job: names(part.plan))


def champions(models: ModelSet) -> Read:
    """The person's champion of each family, as a ``Model`` by the family's name."""
    return replace(whole(models), scope="champions")


def latest_versions(models: ModelSet) -> Read:
    """The same for the version trained last, which is the champion unless it lost or was rolled back."""
    return replace(whole(StoredSource(models, attrgetter("latest"))), scope="latest versions")


class Cohort(Mapping[str, Any]):
    """Each person's view of a source, opened when it is asked for."""

    def __init__(self, job: Job, source: Source, chosen: Mapping[str, Sequence[str] | None] | None) -> None:
        self._job, self._source, self._given = job, source, chosen

    def __getitem__(self, person: str) -> Any:
        reader, names = self._open(person)
        return reader.view(names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._job.study.people() if self._given is None else self._given)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def key(self) -> Any:
        return [(person, reader.key(names)) for person in self for reader, names in [self._open(person)]]

    def _open(self, person: str) -> tuple[Reader, Sequence[str]]:
        names = None if self._given is None else self._given[person]
        reader = self._job.of(person).reader(self._source)
        return reader, reader.names() if names is None else names


@dataclass(frozen=True)
class CohortRead(Read):
    people: Callable[[Any], Mapping[str, Sequence[str] | None]] | None = None

    def key(self, job: Job, part: Part) -> Any:
        return self.value(job, part).key()

    def value(self, job: Job, part: Part) -> Cohort:
        return Cohort(job, self.source, self.people(part.plan) if self.people else None)

    def everything(self, job: Job) -> Cohort:
        return Cohort(job, self.source, None)


def cohort(source: Source | Stored, people: Callable[[Any], Mapping[str, Sequence[str] | None]] | None = None) -> Read:
    """Everyone's parts. ``people`` picks from the plan whose to read, and which of them (``None``: all)."""
    read = whole(source)
    return CohortRead(read.source, "the cohort, as planned" if people else "the cohort", read.choose, people=people)


def _number(count: Count, job: Job) -> int:
    return count if isinstance(count, int) else attrgetter(count)(job.study.params)
