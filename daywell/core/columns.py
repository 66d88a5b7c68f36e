"""A small table as NumPy arrays. On the few hundred rows of a day, pandas spends nine tenths of the time on itself."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from daywell.core.clock import instants


class Columns:
    """Arrays of one length by name, used as a DataFrame is. Text is held as objects, and a time as its instant."""

    __slots__ = ("arrays",)

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays = dict(arrays)

    @classmethod
    def of(cls, rows: "Table") -> "Columns":
        return rows if isinstance(rows, Columns) else cls({name: _array(column) for name, column in rows.items()})

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[Any]], names: Sequence[str]) -> Self:
        """Every column holds objects."""
        return cls(dict(zip(names, np.array(rows, object).reshape(-1, len(names)).T, strict=True)))

    @classmethod
    def concat(cls, tables: Iterable["Columns"]) -> Self:
        """Of at least one table. Where a table lacks a column, its rows have ``None``, or NaN for a number."""
        tables = list(tables)
        kinds = {name: array.dtype for table in tables for name, array in table.arrays.items()}

        def column(table: Columns, name: str) -> np.ndarray:
            return table[name] if name in table else np.full(len(table), None if kinds[name].kind == "O" else np.nan)

        return cls({name: np.concatenate([column(table, name) for table in tables]) for name in kinds})

    def __getattr__(self, name: str) -> np.ndarray:
        if name == "arrays" or name not in self.arrays:
            raise AttributeError(name)
        return self.arrays[name]

    def __getitem__(self, which: Any) -> Any:
        """A column by its name, some by a list of names, or the rows of a mask, a slice or an array of positions."""
        if isinstance(which, str):
            return self.arrays[which]
        if isinstance(which, list):
            return Columns({name: self.arrays[name] for name in which})
        return Columns({name: array[which] for name, array in self.arrays.items()})

    def __contains__(self, name: object) -> bool:
        return name in self.arrays

    def __len__(self) -> int:
        return len(next(iter(self.arrays.values()), ()))

    def __iter__(self) -> Iterator[str]:
        return iter(self.arrays)

    @property
    def empty(self) -> bool:
        return not len(self)

    def assign(self, **columns: Any) -> "Columns":
        """A single value stands for all rows."""
        return Columns(self.arrays | {name: _filled(values, len(self)) for name, values in columns.items()})

    def frame(self) -> pd.DataFrame:
        text = {name: pd.array(array, "str") for name, array in self.arrays.items() if array.dtype.kind in "OU"}
        return pd.DataFrame(self.arrays | text)


Table: TypeAlias = pd.DataFrame | Columns


def like(rows: Columns, model: Table) -> Any:
    """For a function that gives the kind of table that it was given."""
    return rows if isinstance(model, Columns) else rows.frame()


def distinct(*columns: Sequence[Any] | np.ndarray) -> tuple[list[tuple[Any, ...]], np.ndarray]:
    """Each combination of values in the order in which it first comes, and each row's place among them."""
    first, *others = arrays = [np.asarray(column, object) for column in columns]
    places, examples = _numbered(first.tolist())
    # The first column often decides the others, as a sensor does its room, and tuples are slow to hash.
    if any((other != other[examples][places]).any() for other in others):
        places, examples = _numbered(list(zip(*(array.tolist() for array in arrays), strict=True)))
    return list(zip(*(array[examples].tolist() for array in arrays), strict=True)), places


def _numbered(values: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    """Each value's place among the distinct ones, and a position at which each of those stands."""
    numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
    places = np.fromiter(map(numbers.__getitem__, values), np.intp, len(values))
    examples = np.empty(len(numbers), np.intp)
    examples[places] = np.arange(len(values))
    return places, examples


def among(values: np.ndarray, wanted: Collection[Any]) -> np.ndarray:
    """``np.isin`` for text, which that would sort."""
    return np.fromiter(map(frozenset(wanted).__contains__, values.tolist()), bool, len(values))


def _array(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M":
        return instants(column)
    return column.to_numpy(object, na_value=None) if column.dtype.kind == "O" else column.to_numpy()


def _filled(values: Any, length: int) -> np.ndarray:
    array = np.asarray(values)
    array = array.astype(object) if array.dtype.kind == "U" else array
    return array if array.ndim else np.full(length, array)
