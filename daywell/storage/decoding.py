"""Parquet's bytes to rows. Those of a small file are remembered by its bytes, since several steps read each one."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from daywell.core.columns import Columns
from daywell.storage.arrays import as_array

REMEMBERED_BYTES = 1 << 15
_REMEMBERED_FILES = 2048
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


class SmallFile:
    """Decoding it takes ten times as long as fetching its bytes."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._table: pa.Table | None = None
        self._arrays: dict[str, np.ndarray] = {}

    def written_from(self, table: pa.Table) -> None:
        """Spares the first decoding too. The rows are copied, since their writer may go on to change its arrays."""
        if len(table) and table.num_columns and _KEPT_AS_WRITTEN.issuperset(table.schema.types):
            batches = (pa.ipc.read_record_batch(batch.serialize(), table.schema) for batch in table.to_batches())
            self._table = pa.Table.from_batches(batches, table.schema)

    def table(self, columns: Sequence[str] | None = None) -> pa.Table:
        if self._table is None:
            self._table = decoded(pa.BufferReader(self._content))
        return self._table if columns is None else self._table.select(self._held(columns))

    def columns(self, columns: Sequence[str] | None = None) -> Columns:
        """All readers share the arrays, so none can write to them."""
        for name in (names := self._held(columns)):
            if name not in self._arrays:
                array = as_array(self.table()[name])
                array.flags.writeable = False
                self._arrays[name] = array
        return Columns({name: self._arrays[name] for name in names})

    def _held(self, columns: Sequence[str] | None) -> list[str]:
        names = self.table().schema.names
        return names if columns is None else [name for name in columns if name in names]


small_file = lru_cache(maxsize=_REMEMBERED_FILES)(SmallFile)
