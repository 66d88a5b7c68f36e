"""Between Arrow tables and data frames. For a day's few rows, Arrow takes longer to plan that than to do it."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.internals import create_dataframe_from_blocks

_FEW_ROWS, _FEW_COLUMNS = 10_000, 50
_TEXT, _UTC = pd.StringDtype("pyarrow", np.nan), pd.DatetimeTZDtype("ns", "UTC")


def _numbers(column: pa.ChunkedArray) -> np.ndarray:
    return column.to_numpy()


def _days(column: pa.ChunkedArray) -> np.ndarray:
    return column.to_numpy().astype(object)


def _text(column: pa.ChunkedArray) -> Any:
    return pd.arrays.ArrowStringArray(column, dtype=_TEXT)


def _times(column: pa.ChunkedArray) -> Any:
    return pd.array(column.to_numpy().view(np.int64), _UTC)


_CONVERSIONS: dict[pa.DataType, Callable[[pa.ChunkedArray], Any]] = {
    **dict.fromkeys((pa.float64(), pa.float32(), pa.int64(), pa.bool_(), pa.timestamp("s")), _numbers),
    **dict.fromkeys((pa.string(), pa.large_string()), _text),
    pa.date32(): _days,
    pa.timestamp("ns", "UTC"): _times,
}


def as_frame(table: pa.Table) -> pd.DataFrame:
    """What ``to_pandas`` gives, with the same layout in memory."""
    small = len(table) <= _FEW_ROWS and 0 < table.num_columns <= _FEW_COLUMNS
    conversions = list(map(_CONVERSIONS.get, table.schema.types)) if small else [None]
    if None in conversions or b"pandas" in (table.schema.metadata or ()):
        return table.to_pandas(use_threads=False)
    blocks, alike = [], defaultdict[np.dtype, dict[int, np.ndarray]](dict)
    for place, (convert, column) in enumerate(zip(filter(None, conversions), table.columns, strict=True)):
        if isinstance(values := convert(column), np.ndarray):
            alike[values.dtype][place] = values
        else:
            blocks.append((values, np.array([place])))
    blocks += [(np.array(list(same.values())), np.array(list(same))) for same in alike.values()]
    return create_dataframe_from_blocks(blocks, pd.RangeIndex(len(table)), _names(*table.column_names).view())


@lru_cache(maxsize=256)
def _names(*names: str) -> pd.Index:
    """Its views share the table in which names are looked up. That is filled here, before threads can meet in it."""
    index = pd.Index(names, _TEXT)
    index.get_loc(names[0])
    return index


def as_table(rows: pd.DataFrame, schema: pa.Schema | None, **constants: str) -> pa.Table:
    """With a schema, exactly its columns: one that the rows lack is null. ``constants`` stand in every row."""
    if schema is None:
        rows = rows.assign(**constants) if constants else rows
        return pa.Table.from_pandas(rows, preserve_index=False, nthreads=1).replace_schema_metadata()
    if len(given := dict(rows.items())) < rows.shape[1]:
        raise TypeError("a column stands twice")
    columns = [
        pa.repeat(pa.scalar(constants[name], kind), len(rows))
        if name in constants
        else _as_array(given[name], kind)
        if name in given
        else pa.nulls(len(rows), kind)
        for name, kind in zip(schema.names, schema.types, strict=True)
    ]
    return pa.Table.from_arrays(columns, schema=schema)


def _as_array(column: pd.Series, kind: pa.DataType) -> pa.Array:
    """Arrow takes longer to look a Series over than to convert its values."""
    if isinstance(column.dtype, np.dtype):
        values: Any = column.to_numpy()
    else:
        values = column.array if column.dtype == _TEXT else column
    return pa.nulls(len(values), kind) if pd.isna(values).all() else pa.array(values, kind, from_pandas=True)
