"""Where a step's results go, and how each kind of output keeps its key."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from daywell.core.errors import DaywellError
from daywell.core.files import digest, keep_only, remove, write_text
from daywell.steps.job import Job
from daywell.storage.data_set import DataSet, InvalidRowsError, ModelSet, Stored
from daywell.storage.models import Card, StoredModel, store_model
from daywell.storage.partitions import Partitions, content_hash


class Trained(NamedTuple):
    """What a training gives. ``files`` maps names to estimators (``*.skops``) or to text."""

    card: Card
    files: Mapping[str, Any]


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("scikit-learn", "skops")}


@dataclass(frozen=True)
class Output(ABC):
    data: Any

    @abstractmethod
    def is_current(self, job: Job, name: str, key: str) -> bool: ...

    def checked(self, job: Job, result: Any) -> Any:
        """The result as ``write`` takes it. No output of a partition is written until all have passed."""
        return result

    @abstractmethod
    def write(self, job: Job, name: str, key: str, result: Any) -> None:
        """``None`` means that these inputs give nothing."""

    @abstractmethod
    def keep_only(self, job: Job, keys: Mapping[str, str]) -> None:
        """Remove all but these partitions."""

    def holds_anything(self, job: Job) -> bool:
        return any(self.data.folder(job.study.root, job.person).glob("*"))


def _validated(data_set: DataSet, person: str, rows: pd.DataFrame | None) -> pa.Table | None:
    try:
        return None if rows is None else data_set.validated(rows, person)
    except InvalidRowsError as error:
        cause = f"the {data_set.name} table failed its check: {error}"
        raise DaywellError(f"{cause}. Please report this as a bug.") from error


@dataclass(frozen=True)
class _Partition(Output):
    data: DataSet

    def is_current(self, job: Job, name: str, key: str) -> bool:
        return job.study.stored(self.data, job.person).key(name) == key

    def checked(self, job: Job, result: pd.DataFrame | None) -> pa.Table | None:
        return _validated(self.data, job.person, result)

    def write(self, job: Job, name: str, key: str, result: pa.Table | None) -> None:
        job.study.stored(self.data, job.person).write(name, key, result)

    def keep_only(self, job: Job, keys: Mapping[str, str]) -> None:
        job.study.stored(self.data, job.person).keep_only(keys)


@dataclass(frozen=True)
class _Many(Output):
    """Many partitions from one call. Only those whose rows changed are written, so the key is kept apart."""

    data: DataSet

    def is_current(self, job: Job, name: str, key: str) -> bool:
        path = self._key_file(job)
        return path.is_file() and path.read_text(encoding="utf-8") == digest(key, self._contents(job))

    def _store(self, stored: Partitions, tables: Mapping[str, pa.Table | None]) -> None:
        kept = {name: table for name, table in tables.items() if table is not None}
        stored.keep_only(kept)
        for name, table in kept.items():
            if stored.key(name) != (content := content_hash(table)):
                stored.write(name, content, table)

    def _finish(self, job: Job, key: str) -> None:
        write_text(self._key_file(job), digest(key, self._contents(job)))

    def _key_file(self, job: Job) -> Path:
        return job.study.state / "hashes" / job.person / f"{self.data.name}.key"

    def _contents(self, job: Job) -> list[Any]:
        stores = (
            job.study.stored(self.data, person) for person in ([job.person] if job.person else job.study.people())
        )
        return [[(name, stored.key(name)) for name in stored.names()] for stored in stores]


@dataclass(frozen=True)
class EachDay(_Many):
    """The step gives rows for all of a person's days at once, by day."""

    def checked(self, job: Job, result: Mapping[str, pd.DataFrame]) -> dict[str, pa.Table | None]:
        return {day: _validated(self.data, job.person, result[day]) for day in job.within(list(result))}

    def write(self, job: Job, name: str, key: str, result: Mapping[str, pa.Table | None]) -> None:
        self._store(job.study.stored(self.data, job.person), result)
        self._finish(job, key)

    def keep_only(self, job: Job, keys: Mapping[str, str]) -> None:
        if not keys:
            job.study.stored(self.data, job.person).keep_only(())


@dataclass(frozen=True)
class EachPerson(_Many):
    """A step for the whole study gives rows by person. Whoever it leaves out keeps what they have."""

    def checked(self, job: Job, result: Mapping[str, pd.DataFrame | None]) -> dict[str, pa.Table | None]:
        return {person: _validated(self.data, person, rows) for person, rows in result.items()}

    def write(self, job: Job, name: str, key: str, result: Mapping[str, pa.Table | None]) -> None:
        for person, table in result.items():
            self._store(job.study.stored(self.data, person), {name: table})
        self._finish(job, key)

    def keep_only(self, job: Job, keys: Mapping[str, str]) -> None:
        pass


@dataclass(frozen=True)
class Documents(Output):
    """Text files of fixed names. The step gives their contents by name."""

    files: tuple[str, ...] = ()

    @property
    def key_file(self) -> str:
        return f".{self.data.name}.key"

    def is_current(self, job: Job, name: str, key: str) -> bool:
        folder = self._folder(job)
        whole = all((folder / file).is_file() for file in (*self.files, self.key_file))
        return whole and (folder / self.key_file).read_text(encoding="utf-8") == key

    def write(self, job: Job, name: str, key: str, result: Mapping[str, str]) -> None:
        remove(self._folder(job) / self.key_file)
        for file in self.files:
            write_text(self._folder(job) / file, result[file])
        write_text(self._folder(job) / self.key_file, key)

    def keep_only(self, job: Job, keys: Mapping[str, str]) -> None:
        for file in () if keys else (self.key_file, *self.files):
            remove(self._folder(job) / file)

    def holds_anything(self, job: Job) -> bool:
        return any((self._folder(job) / file).exists() for file in self.files)

    def _folder(self, job: Job) -> Path:
        return self.data.folder(job.study.root, job.person)


@dataclass(frozen=True)
class _Models(Output):
    """A partition is a family of a person's models. A new model waits as a candidate until it is registered."""

    data: ModelSet

    def is_current(self, job: Job, name: str, key: str) -> bool:
        latest = job.study.model_store(job.person, name).latest
        return self._untrained(job).key(name) == key or (latest is not None and latest.card.key == key)

    def write(self, job: Job, name: str, key: str, result: Trained | None) -> None:
        store = job.study.model_store(job.person, name)
        remove(store.folder / "candidate")
        if result is None:
            store.withdraw()
            self._untrained(job).write(name, key, None)
            return
        self._untrained(job).keep_only(set(job.parts) - {name})
        store.propose(_signed(result.card, name, job.person, key), result.files)

    def keep_only(self, job: Job, keys: Mapping[str, str]) -> None:
        self._untrained(job).keep_only(keys)
        for family in self.data.families(job.study.root, job.person):
            store = job.study.model_store(job.person, family)
            if family not in keys:
                store.withdraw()
            if family not in keys or self.is_current(job, family, keys[family]):
                remove(store.folder / "candidate")

    def holds_anything(self, job: Job) -> bool:
        return bool(self.data.families(job.study.root, job.person))

    def _untrained(self, job: Job) -> Partitions:
        """Keeps the keys of inputs from which no model could be learnt."""
        return Partitions(job.study.state / "hashes" / job.person / self.data.name)


@dataclass(frozen=True)
class SharedModels(Output):
    """Models of the whole study. They are logged, and have no versions."""

    def is_current(self, job: Job, name: str, key: str) -> bool:
        model = StoredModel(self.data.folder(job.study.root, "") / name)
        return model.exists() and model.card.key == key

    def write(self, job: Job, name: str, key: str, result: Trained | None) -> None:
        folder = self.data.folder(job.study.root, "") / name
        if result is None:
            remove(folder)
        else:
            store_model(folder, _signed(result.card, folder.parent.name, "", key), result.files)

    def keep_only(self, job: Job, keys: Collection[str]) -> None:
        keep_only(self.data.folder(job.study.root, ""), keys)


def _signed(card: Card, family: str, person: str, key: str) -> Card:
    return card.model_copy(update={"family": family, "person": person, "key": key, "libraries": library_versions()})


def as_output(target: Output | Stored) -> Output:
    if isinstance(target, Output):
        return target
    assert isinstance(target, DataSet | ModelSet)
    return _Partition(target) if isinstance(target, DataSet) else _Models(target)
