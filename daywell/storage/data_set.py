"""What it means to declare stored data: where it lies, its columns, and what must hold of its rows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.check import Check
from daywell.core.columns import Columns, Table
from daywell.storage.arrays import from_columns
from daywell.storage.frames import as_table
from daywell.storage.partitions import Partitions

TEXT, NUMBER, COUNT, FLAG = pa.string(), pa.float64(), pa.int64(), pa.bool_()
TIME, DAY, INSTANT = pa.timestamp("ns", "UTC"), pa.date32(), pa.int64()


class InvalidRowsError(ValueError):
    """A step gave rows that its data set does not allow."""


@dataclass(frozen=True, eq=False)
class Stored:
    """Anything that steps keep in a study."""

    name: str
    place: str
    """Its folder below the study, with ``{person}`` unless it belongs to the whole study."""

    def folder(self, root: Path, person: str) -> Path:
        return _below(root, self.place.format(person=person))


_below = lru_cache(maxsize=1024)(Path.joinpath)
"""It is asked several times for each partition, and pathlib is slow."""


@dataclass(frozen=True, eq=False)
class ModelSet(Stored):
    """A person's registered models. Each family is named as one of ``kinds``, or ``<kind>-<variant>``."""

    place: str = "models/people/{person}"
    kinds: tuple[str, ...] = ()

    def families(self, root: Path, person: str) -> list[str]:
        names = (path.name for path in self.folder(root, person).glob("*"))
        return sorted(name for name in names if name.partition("-")[0] in self.kinds)


@dataclass(frozen=True, eq=False)
class DataSet(Stored):
    """Parquet partitions, most often one for each local day."""

    columns: Mapping[str, pa.DataType] = field(default_factory=dict)
    more_columns: str = ""
    """The pattern of further columns, where the sensors or a model decide them."""
    identity: tuple[str, ...] = ()
    """The columns that tell a person's rows apart, and by which a result table is sorted."""
    checks: tuple[Check, ...] = ()
    private: Literal["", "spans", "events"] = ""
    """How its rows can fall in private time: by their span, or as events do, by their start or their room."""
    is_result: bool = False
    """Whether it is a result table, whose rows also name their ``person``."""

    @cached_property
    def schema(self) -> pa.Schema:
        return pa.schema(({"person": TEXT} if self.is_result else {}) | dict(self.columns))

    def of(self, root: Path, person: str) -> Partitions:
        return Partitions(self.folder(root, person), None if self.more_columns else self.schema)

    def part(self, name: str) -> Self:
        """A folder of its own, for one of several steps that share a result table."""
        return replace(self, name=f"{self.name}/{name}", place=f"{self.place}/{name}")

    def select(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Those of the rows' columns that belong here."""
        names = rows.columns.tolist()
        return rows.take([names.index(name) for name in self.columns if name in names], axis=1)

    def validated(self, rows: Table, person: str) -> pa.Table:
        """The person's rows as they will be stored."""
        known, named = self.schema.names, {"person": person} if self.is_result else {}
        names, convert = (rows.arrays, from_columns) if isinstance(rows, Columns) else (rows.columns.tolist(), as_table)
        others = (name for name in names if name not in known)
        if strange := [name for name in others if not re.fullmatch(self.more_columns, name, re.DOTALL)]:
            raise InvalidRowsError(f"it has no column {strange[0]}")
        try:
            table = convert(rows, None if self.more_columns else self.schema, **named)
        except (pa.ArrowException, TypeError) as error:
            raise InvalidRowsError(f"a column has the wrong type ({error})") from error
        if len(table):
            if self.more_columns:
                self._check_columns(table)
            self._check_rows(table)
        return table

    def _check_columns(self, table: pa.Table) -> None:
        for name, kind in self.columns.items():
            if name not in table.schema.names:
                raise InvalidRowsError(f"the column {name} is missing")
            if _broad_type(table.schema.field(name).type) not in (_broad_type(kind), "null"):
                raise InvalidRowsError(f"{name} holds {table.schema.field(name).type}, not {kind}")

    def _check_rows(self, table: pa.Table) -> None:
        for check in self.checks:
            if not (allowed := _allowed(table[check.column], check)).all():
                raise InvalidRowsError(check.explain(table.slice(allowed.argmin(), 1).to_pylist()[0]))
        if self.identity and _has_doubles(table, self.identity):
            raise InvalidRowsError("a row stands twice")


def _allowed(values: pa.ChunkedArray, check: Check) -> np.ndarray:
    if values.null_count == len(values):
        return np.full(len(values), check.nullable)
    if check.among is not None:
        allowed = pc.is_in(values, options=_among(check.among)).to_numpy()
    else:
        low, high = -np.inf if check.low is None else check.low, np.inf if check.high is None else check.high
        numbers = values.to_numpy().astype(float, copy=False)
        allowed = (numbers >= low) & (numbers <= high)
    return np.where(values.is_null().to_numpy(), check.nullable, allowed) if values.null_count else allowed


@cache
def _among(values: tuple[str, ...]) -> pc.SetLookupOptions:
    return pc.SetLookupOptions(pa.array(values))


def _has_doubles(table: pa.Table, columns: tuple[str, ...]) -> bool:
    if len(table) < 2 or len(table[columns[0]].unique()) == len(table):
        return False
    return len(table.group_by(columns, use_threads=False).aggregate([])) < len(table)


def _broad_type(kind: pa.DataType) -> str:
    """Widths and units are left to a data set whose columns are not all known."""
    return re.sub(r"large_|\d+|\[.*", "", str(kind)).replace("double", "float")
