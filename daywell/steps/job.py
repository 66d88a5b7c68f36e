"""One step's work for one person: the days that it may see, and what it has opened so far."""

import re
from abc import ABC, abstractmethod
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property, lru_cache
from typing import Any, Protocol, Self, TypeVar

from daywell.storage.data_set import Stored
from daywell.storage.data_sets import PRIVATE
from daywell.study import Study

T = TypeVar("T")

_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_REMEMBERED = 128


def is_day(name: str) -> bool:
    return _DAY.fullmatch(name) is not None


@lru_cache(maxsize=20_000)
def days_to(last: date | str, count: int) -> tuple[str, ...]:
    """So many days of the calendar, of which this is the last."""
    return tuple(str(date.fromisoformat(str(last)) - timedelta(back)) for back in reversed(range(count)))


class Reader(ABC):
    """One source of input, opened for one person. Its parts are named by ISO day where they have one."""

    @abstractmethod
    def names(self) -> list[str]:
        """In order, and none after the job's last day."""

    @abstractmethod
    def key(self, names: Sequence[str]) -> Any:
        """What changes whenever ``view`` of these parts does."""

    @abstractmethod
    def view(self, names: Sequence[str]) -> Any:
        """These parts and no others, as a step receives them."""

    def one(self, name: str) -> Any:
        return self.view([name])

    def refresh(self, name: str) -> None:  # noqa: B027
        """The step has just written this part, and may read it for its next days."""


class Source(Protocol):
    @property
    def data(self) -> tuple[Stored, ...]:
        """What it is read from, which gives a step its place in the graph."""

    def open(self, job: "Job") -> Reader: ...


@dataclass
class Job:
    study: Study
    person: str
    """Empty in a step for the whole study."""
    through: date = date.max
    hides_private_time: bool = True
    given: Mapping[str, Any] = field(default_factory=dict)
    parts: list[str] = field(default_factory=list, init=False)
    """The names of the partitions that the step makes, in order."""
    _readers: dict[Source, Reader] = field(default_factory=dict, init=False)

    @cached_property
    def last_day(self) -> date:
        return min(self.through, self.study.params.person(self.person).until or date.max)

    @cached_property
    def timezone(self) -> str:
        return self.study.timezone(self.person)

    @cached_property
    def recorded_kinds(self) -> frozenset[str]:
        return self.study.recorded_kinds(self.person)

    def within(self, names: Sequence[str]) -> list[str]:
        """Without the days after the last."""
        last = str(self.last_day)
        return [name for name in names if name <= last or not is_day(name)]

    def reader(self, source: Source) -> Reader:
        if source not in self._readers:
            self._readers[source] = source.open(self)
        return self._readers[source]

    def wrote(self, name: str, outputs: Sequence[Stored]) -> None:
        for source, reader in self._readers.items():
            if any(data in outputs for data in source.data):
                reader.refresh(name)

    def of(self, person: str) -> Self:
        return replace(self, person=person)

    def privacy_key(self, day: str) -> str | None:
        return self._privacy.get(day)

    @cached_property
    def _privacy(self) -> dict[str, str]:
        stored = self.study.stored(PRIVATE, self.person)
        headers = {day: stored.header(day) for day in stored.names()} if self.hides_private_time else {}
        return {day: header.content for day, header in headers.items() if header and header.rows}

    @property
    def has_private_time(self) -> bool:
        return bool(self._privacy)


class Memo:
    """Spares a step that reads many days from working each of them out again for every later day."""

    def __init__(self) -> None:
        self._results: dict[Callable[..., Any], OrderedDict[Hashable, Any]] = defaultdict(OrderedDict)

    def __call__(self, function: Callable[..., T], /, *identity: Hashable, **inputs: Any) -> T:
        """``function(*identity, **inputs)``. It must give the same for that identity, whichever day asks."""
        known = self._results[function]
        if identity not in known:
            known[identity] = function(*identity, **inputs)
            if len(known) > _REMEMBERED:
                known.popitem(last=False)
        return known[identity]
