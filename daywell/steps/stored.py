"""Data sets and models as the input of a step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from daywell.core.columns import Columns
from daywell.core.spans import touching, union
from daywell.steps.job import Job, Reader, Source, days_to
from daywell.storage.data_set import DataSet, ModelSet, Stored
from daywell.storage.models import MODEL_FILE, Card, StoredModel
from daywell.storage.partitions import Header, Partitions, read_arrays, read_parquet, read_together
from daywell.storage.privacy import private_spans, without_private


class UndeclaredInputError(LookupError):
    """A step asked for more than it declared."""


class Parts:
    """The partitions of one data set that a step may read. Private time has been taken out of them."""

    def __init__(self, reader: "_DataSetReader", names: Sequence[str]) -> None:
        self._reader, self._declared = reader, set(names)
        self.names = [name for name in names if reader.header(name)]

    def __contains__(self, name: object) -> bool:
        return name in self._declared and self._reader.header(str(name)) is not None

    def __len__(self) -> int:
        return len(self.names)

    def read(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        return self._reader.read(self._allowed(name), columns)

    def rows(self, name: str, columns: list[str] | None = None) -> Columns:
        """As ``read``, for a step that works on arrays."""
        if self._reader.hides:
            return Columns.of(self.read(name, columns))
        return read_arrays(self._reader.stored.path(self._allowed(name)), columns)

    def get(self, name: str, columns: list[str] | None = None) -> pd.DataFrame | None:
        return self.read(name, columns) if self._allowed(name) in self else None

    def read_all(self) -> pd.DataFrame:
        if not self._reader.hides or not self.names:
            return read_together(self.paths(), self._reader.stored.schema)
        return pd.concat(map(self.read, self.names), ignore_index=True)

    def arrays(self, name: str) -> dict[str, Any] | None:
        """The columns of a partition in NumPy, which is quicker. For data sets that hold no private time."""
        if self._allowed(name) not in self:
            return None
        table = read_parquet(self._reader.stored.path(name))
        return {column: table[column].to_numpy() for column in table.column_names}

    def paths(self) -> list[Path]:
        return [self._reader.stored.path(name) for name in self.names]

    def columns(self, name: str) -> list[str]:
        return pq.read_schema(self._reader.stored.path(self._allowed(name))).names

    def header(self, name: str) -> Header:
        header = self._reader.header(self._allowed(name))
        assert header is not None
        return header

    def _allowed(self, name: str) -> str:
        if name not in self._declared:
            raise UndeclaredInputError(f"{self._reader.data_set.name} {name} is not among the step's declared inputs")
        return name


class _DataSetReader(Reader):
    def __init__(self, data_set: DataSet, job: Job) -> None:
        self.data_set, self._job = data_set, job
        self.stored: Partitions = job.study.stored(data_set, job.person)
        self._headers: dict[str, Header | None] = {}

    @cached_property
    def hides(self) -> bool:
        return bool(self.data_set.private and (self._job.has_private_time or self._private_rooms))

    def names(self) -> list[str]:
        return self._names

    def header(self, name: str) -> Header | None:
        if name not in self._headers:
            self._headers[name] = self.stored.header(name) if self._job.within([name]) else None
        return self._headers[name]

    def refresh(self, name: str) -> None:
        self._headers.pop(name, None)

    def key(self, names: Sequence[str]) -> Any:
        contents = [(name, header.content) for name in names if (header := self.header(name))]
        if not self.hides:
            return contents
        days = (day for name, _ in contents for day in self._days_in(name))
        return contents, list(map(self._job.privacy_key, days)), self._private_rooms

    def view(self, names: Sequence[str]) -> Parts:
        return Parts(self, names)

    def one(self, name: str) -> pd.DataFrame | None:
        return self.read(name) if self.header(name) else None

    def read(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        if not self.hides:
            return self.stored.read(name, columns)
        study, person, rows = self._job.study, self._job.person, self.stored.read(name)
        if self.data_set.private == "spans":
            rows = without_private(study, person, rows, name)
        else:
            hidden = union(*(private_spans(study, person, day) for day in self._days_in(name)))
            rooms = [room for room in rows.room.unique() if study.params.scenario(person).plan(room).private]
            start = rows.start.to_numpy()
            rows = rows[~touching(hidden, start, start) & ~rows.room.isin(rooms)].reset_index(drop=True)
        return rows if columns is None else rows[columns]

    def _days_in(self, name: str) -> Sequence[str]:
        return days_to(name, 2) if self.data_set.private == "events" else [name]

    @cached_property
    def _names(self) -> list[str]:
        return self._job.within(self.stored.names())

    @cached_property
    def _private_rooms(self) -> list[str]:
        if self.data_set.private != "events" or not self._job.hides_private_time:
            return []
        plans = self._job.study.params.scenario(self._job.person).contexts
        return sorted(name for name, plan in plans.items() if plan.private)


class Model:
    """A stored model. Its estimator is loaded on first use, and once."""

    def __init__(self, stored: StoredModel) -> None:
        self.folder, self.load = stored.folder, stored.load
        self.card: Card = stored.card
        self.version = stored.registration.get("version", "")

    @cached_property
    def estimator(self) -> Any:
        return self.load(MODEL_FILE)


class _ModelReader(Reader):
    def __init__(self, models: dict[str, StoredModel | None]) -> None:
        self._models = {name: Model(model) for name, model in models.items() if model and model.exists()}

    def names(self) -> list[str]:
        return sorted(self._models)

    def key(self, names: Sequence[str]) -> Any:
        return [(name, model.card.key, model.version) for name, model in self.view(names).items()]

    def view(self, names: Sequence[str]) -> dict[str, Model]:
        return {name: self._models[name] for name in names if name in self._models}

    def one(self, name: str) -> Model | None:
        return self._models.get(name)


@dataclass(frozen=True)
class StoredSource:
    stored: Stored
    pick: Callable[[Any], StoredModel | None] | None = None
    """For a person's models: which version of each family. Default: the champion."""

    @property
    def data(self) -> tuple[Stored, ...]:
        return (self.stored,)

    def open(self, job: Job) -> Reader:
        study, stored = job.study, self.stored
        if isinstance(stored, DataSet):
            return _DataSetReader(stored, job)
        if isinstance(stored, ModelSet):
            stores = {
                family: study.model_store(job.person, family) for family in stored.families(study.root, job.person)
            }
            return _ModelReader({name: self.pick(one) if self.pick else one.champion for name, one in stores.items()})
        return _ModelReader({path.name: StoredModel(path) for path in stored.folder(study.root, "").glob("[!.]*")})


def as_source(source: Source | Stored) -> Source:
    return StoredSource(source) if isinstance(source, Stored) else source
