"""Between Parquet's bytes and rows. A small file's rows are remembered by its bytes, since several steps read it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from daywell.core.columns import Columns
from daywell.storage.arrays import as_array

FORM = {"compression": "lz4", "use_dictionary": False, "write_page_checksum": True}
IN_MEMORY_BYTES = 1 << 20
"""Arrow makes several calls to the system for each column, so the file of a smaller table is put together in memory."""
REMEMBERED_BYTES = 1 << 15
_REMEMBERED_FILES = 4096
_DECODED_BYTES = 1 << 17
"""A small file of a flat signal can hold megabytes, which are not kept."""
_KEPT_AS_WRITTEN = frozenset(
    [pa.string(), pa.large_string(), pa.float64(), pa.float32(), pa.int64(), pa.bool_(), pa.date32()]
) | {pa.timestamp("ns", "UTC")}
"""Parquet gives some other types back changed: seconds as milliseconds, for one."""


def parquet_file(stream: pa.NativeFile) -> pq.ParquetFile:
    return pq.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)


def decoded(stream: pa.NativeFile, columns: list[str] | None = None) -> pa.Table:
    file = parquet_file(stream)
    table = file.read(columns, use_threads=False)
    if table.num_columns and len(table) != file.metadata.num_rows:
        raise ValueError("rows are missing")
    return table


def encoded(table: pa.Table, **form: Any) -> bytes:
    """The file of a table, which is remembered if it is small."""
    pq.write_table(table, stream := pa.BufferOutputStream(), **form)
    if len(content := stream.getvalue().to_pybytes()) <= REMEMBERED_BYTES:
        small_file(content).written_from(table)
    return content


class SmallFile:
    """Decoding it takes ten times as long as fetching its bytes."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._table: pa.Table | None = None
        self._arrays: dict[str, np.ndarray] = {}

    def written_from(self, table: pa.Table) -> None:
        """Spares the first decoding too. The rows are copied, since their writer may go on to change its arrays."""
        size = table.get_total_buffer_size()
        if len(table) and 0 < size <= _DECODED_BYTES and _KEPT_AS_WRITTEN.issuperset(table.schema.types):
            batches = (pa.ipc.read_record_batch(batch.serialize(), table.schema) for batch in table.to_batches())
            self._table = pa.Table.from_batches(batches, table.schema)

    def table(self, columns: Sequence[str] | None = None) -> pa.Table:
        if (table := self._table) is None:
            table = decoded(pa.BufferReader(self._content))
            self._table = table if table.get_total_buffer_size() <= _DECODED_BYTES else None
        return table if columns is None else table.select(_held(table, columns))

    def columns(self, columns: Sequence[str] | None = None) -> Columns:
        """All readers share the arrays, so none can write to them."""
        table = self.table()
        arrays = {} if self._table is None else self._arrays
        for name in (names := _held(table, columns)):
            if name not in arrays:
                array = as_array(table[name])
                array.flags.writeable = False
                arrays[name] = array
        return Columns({name: arrays[name] for name in names})


def _held(table: pa.Table, columns: Sequence[str] | None) -> list[str]:
    names = table.schema.names
    return names if columns is None else [name for name in columns if name in names]


small_file = lru_cache(maxsize=_REMEMBERED_FILES)(SmallFile)
