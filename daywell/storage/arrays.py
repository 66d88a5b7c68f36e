"""Between Arrow tables and ``Columns``."""

import numpy as np
import pyarrow as pa

from daywell.core.columns import Columns

_FEW_ROWS = 100
"""With more, equal texts share one object, which makes them quicker to group and to compare."""


def as_columns(table: pa.Table) -> Columns:
    return Columns(dict(zip(table.column_names, map(as_array, table.columns), strict=True)))


def from_columns(rows: Columns, schema: pa.Schema | None, **constants: str) -> pa.Table:
    """As ``frames.as_table``. Without a schema, a time is stored as the instant that it is here."""
    arrays = rows.assign(**constants).arrays
    if schema is None:
        kinds = (pa.large_string() if values.dtype.kind == "O" else None for values in arrays.values())
        return pa.table(list(map(_array, arrays.values(), kinds)), list(arrays))
    columns = [
        _array(arrays[name], kind) if name in arrays else pa.nulls(len(rows), kind)
        for name, kind in zip(schema.names, schema.types, strict=True)
    ]
    return pa.Table.from_arrays(columns, schema=schema)


def as_array(column: pa.ChunkedArray) -> np.ndarray:
    if len(column) > _FEW_ROWS and (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        coded = column.combine_chunks().dictionary_encode(null_encoding="encode")
        return coded.dictionary.to_numpy(zero_copy_only=False)[coded.indices.to_numpy()]
    values = column.to_numpy()
    return values.astype("datetime64[ns]").view(np.int64) if pa.types.is_timestamp(column.type) else values


def _array(values: np.ndarray, kind: pa.DataType | None) -> pa.Array:
    return pa.array(values, kind, from_pandas=True) if len(values) or kind is None else pa.nulls(0, kind)
