"""A folder of Parquet files, each stamped with the key of the inputs that made it and the hash of its rows."""

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from daywell.core.columns import Columns
from daywell.core.errors import DaywellError
from daywell.core.files import keep_only, names_in, replacing, write_bytes
from daywell.storage.arrays import as_columns
from daywell.storage.decoding import FORM, IN_MEMORY_BYTES, REMEMBERED_BYTES, decoded, encoded, small_file
from daywell.storage.frames import as_frame, as_table

_KEY, _CONTENT = b"daywell.key", b"daywell.content"
_NO_COLUMNS = pa.schema([])


class DamagedFileError(DaywellError, OSError, ValueError):
    """A Parquet file is cut short, or its bytes have changed. It is both of the errors that Arrow raises then."""


_damaged: ContextVar[set[Path]] = ContextVar("damaged")


@contextmanager
def noting_damage() -> Iterator[set[Path]]:
    """Collects the damaged files that are met meanwhile. A step for the whole study goes on without them."""
    token = _damaged.set(set())
    try:
        yield _damaged.get()
    finally:
        _damaged.reset(token)


class Header(NamedTuple):
    key: str
    content: str
    rows: int


@dataclass(frozen=True)
class Partitions:
    folder: Path
    schema: pa.Schema | None = None
    """Where given, rows are stored with exactly these columns, and a column left out is null."""

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.parquet"

    def names(self) -> list[str]:
        return sorted(name[:-8] for name in names_in(self.folder) if name.endswith(".parquet"))

    def header(self, name: str) -> Header | None:
        """``None`` where the partition is missing or damaged."""
        try:
            return self._file(name).header()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError) as error:
            if getattr(error, "errno", None):
                raise
            return None

    def key(self, name: str) -> str | None:
        """Also where the inputs of that key gave no partition."""
        if header := self.header(name):
            return header.key
        marker = self._marker(name)
        return Path(marker).read_text(encoding="utf-8", errors="replace") if os.path.isfile(marker) else None  # noqa: PTH113

    def read(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        return as_frame(read_parquet(self.path(name), columns))

    def read_all(self) -> pd.DataFrame:
        return read_together(map(self.path, self.names()), self.schema)

    def write(self, name: str, key: str, rows: pd.DataFrame | pa.Table | None) -> None:
        """With ``None``, there is no partition of that name, and a hidden file keeps the key."""
        if rows is None:
            write_bytes(self._marker(name), key.encode())
            _unlink(self._path(name))
            return
        table = rows if isinstance(rows, pa.Table) else as_table(rows, self.schema)
        header = Header(key, content_hash(table), len(table))
        table = table.replace_schema_metadata({_KEY: key, _CONTENT: header.content})
        _write_parquet(table, self._path(name))
        _unlink(self._marker(name))
        if table.num_columns:  # Parquet counts no rows where there is no column.
            self._file(name).known = header

    def keep_only(self, names: Collection[str]) -> None:
        keep_only(self.folder, {file for name in names for file in (f"{name}.parquet", f".{name}.none")})

    def _path(self, name: str) -> str:
        """pathlib would take most of the time of a night with little to do."""
        return f"{self.folder}/{name}.parquet"

    def _marker(self, name: str) -> str:
        return f"{self.folder}/.{name}.none"

    def _file(self, name: str) -> "_File":
        status = os.stat(path := self._path(name))  # noqa: PTH116
        return _unchanged_file(path, status.st_ino, status.st_size, status.st_ctime_ns)


def _unlink(path: str) -> None:
    with suppress(FileNotFoundError):
        os.unlink(path)  # noqa: PTH108


def _write_parquet(table: pa.Table, path: str) -> None:
    if table.get_total_buffer_size() > IN_MEMORY_BYTES:
        with replacing(Path(path)) as draft:
            pq.write_table(table, draft, **FORM)
    else:
        write_bytes(path, encoded(table, write_statistics=False, **FORM))


def parquet_files(folder: Path) -> list[Path]:
    """At any depth, in order."""
    return sorted(
        Path(parent, name) for parent, _, names in os.walk(folder) for name in names if name.endswith(".parquet")
    )


@dataclass(slots=True)
class _File:
    path: str
    known: Header | None = None

    def header(self) -> Header | None:
        self.known = self.known or _read_header(self.path)
        return self.known


@lru_cache(maxsize=50_000)
def _unchanged_file(path: str, *_stamp: int) -> _File:
    return _File(path)


def _read_header(path: str) -> Header | None:
    found = pq.read_metadata(path)
    if _KEY not in (metadata := found.metadata or {}):
        return None
    # Format 1 has no hash of the rows. Its key changes whenever they do.
    return Header(metadata[_KEY].decode(), metadata.get(_CONTENT, metadata[_KEY]).decode(), found.num_rows)


def content_hash(table: pa.Table) -> str:
    content = hashlib.sha256(table.schema.remove_metadata().serialize())
    for batch in table.combine_chunks().to_batches():
        content.update(batch.serialize())
    return content.hexdigest()[:20]


def read_parquet(path: Path | str | pa.Buffer, columns: list[str] | None = None) -> pa.Table:
    with opened(path) as stream:
        if stream.size() > REMEMBERED_BYTES:
            return decoded(stream, columns)
        return small_file(stream.read()).table(columns)


def read_arrays(path: Path, columns: list[str] | None = None) -> Columns:
    with opened(path) as stream:
        if stream.size() > REMEMBERED_BYTES:
            return as_columns(decoded(stream, columns))
        return small_file(stream.read()).columns(columns)


@contextmanager
def opened(path: Path | str | pa.Buffer) -> Iterator[pa.NativeFile]:
    """Whatever is wrong with its bytes becomes a ``DamagedFileError``."""
    try:
        with pa.BufferReader(path) if isinstance(path, pa.Buffer) else pa.OSFile(os.fsencode(path)) as stream:
            yield stream
    except (OSError, ValueError, pa.ArrowNotImplementedError) as error:
        if getattr(error, "errno", None):  # The system's error, not the file's.
            raise
        _damaged.get(set()).add(Path(path) if isinstance(path, str) else path)
        raise DamagedFileError(f"{path} is damaged. Run daywell run, which builds it again.") from error


def read_together(paths: Iterable[Path], schema: pa.Schema | None = None, order: Sequence[str] = ()) -> pd.DataFrame:
    """The rows of several files. A column that a file lacks is null there."""
    if not (paths := list(paths)):
        return _no_rows(schema or _NO_COLUMNS).copy()
    return as_frame(read_as_one(paths, schema, order))


def read_as_one(paths: Iterable[Path], schema: pa.Schema | None = None, order: Sequence[str] = ()) -> pa.Table:
    """The same in Arrow."""
    rows = joined(list(map(read_parquet, paths)), schema or _NO_COLUMNS)
    return rows.sort_by([(column, "ascending") for column in order]) if order and len(rows) > 1 else rows


def joined(tables: Sequence[pa.Table], schema: pa.Schema) -> pa.Table:
    """With the schema's columns first."""
    if len(tables) == 1 and tables[0].schema == schema:
        return tables[0]
    return pa.concat_tables([_no_table(schema), *tables], promote_options="permissive")


def read_columns(paths: Iterable[Path], schema: pa.Schema, columns: list[str]) -> pd.DataFrame:
    """The same for a few columns of a whole cohort, which takes a fraction of the memory."""
    tables = [_no_table(schema).select(columns), *(read_parquet(path, columns) for path in paths)]
    return pa.concat_tables(tables, promote_options="permissive").to_pandas(use_threads=False)


@lru_cache(maxsize=256)
def _no_table(schema: pa.Schema) -> pa.Table:
    return schema.empty_table()


@lru_cache(maxsize=256)
def _no_rows(schema: pa.Schema) -> pd.DataFrame:
    """Most people have nothing in most tables, and a copy takes a tenth of the time of a conversion."""
    return _no_table(schema).to_pandas(use_threads=False)
