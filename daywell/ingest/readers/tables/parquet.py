"""Parquet."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers import limits
from daywell.ingest.readers.files import File
from daywell.ingest.readers.tables.table import Batch, Table, Wanted
from daywell.ingest.readers.tables.values import as_text

_BATCH_CELLS = 1 << 20


@contextmanager
def parquet_table(file: File) -> Iterator[Table]:
    with file.seekable() as stream:
        try:
            yield _table(pq.ParquetFile(file.path or stream, buffer_size=1 << 20, pre_buffer=False))
        except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
            if getattr(error, "errno", None):  # The system failed, and the file may be whole.
                raise
            cause = " ".join(str(error).split())[:100]
            raise UnreadableFileError(f"the Parquet file is damaged or cut off ({cause}). Copy it again.") from error


def _table(parquet: pq.ParquetFile) -> Table:
    schema = parquet.schema_arrow
    limits.check_columns(len(schema))
    limits.check_unpacked(parquet.metadata.num_rows * len(schema) * 4, limits.UNPACKED_BYTES)
    names = [
        field.name for field in schema if not pa.types.is_nested(field.type) and schema.names.count(field.name) == 1
    ]
    # pandas stores a filtered frame's row numbers as a column.
    names = [
        name for name in names if not (name.startswith("__index") and pa.types.is_integer(schema.field(name).type))
    ]

    def batches(wanted: Wanted) -> Iterator[Batch]:
        columns = [names[place] for place in wanted]
        for batch in parquet.iter_batches(_BATCH_CELLS // max(4, len(columns)), columns=columns, use_threads=False):
            yield {place: _plain(batch[names[place]]) for place in wanted}

    first = next(parquet.iter_batches(50, columns=names, use_threads=False), None)
    cells = [as_text(_plain(first[name])).to_pylist() for name in names] if first else []
    return Table("parquet", names, [list(row) for row in zip(*cells, strict=True)], batches)


def _plain(column: pa.Array) -> pa.Array:
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
