"""``data/clean/<person>/<key>/``: what one raw file held, in UTC and fixed units, split by local day."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import BaseModel, ConfigDict

from daywell.core.clock import day_bounds, local_day
from daywell.core.errors import UNOPENED
from daywell.core.files import file_md5, names_in
from daywell.core.kinds import KINDS
from daywell.core.recording import Recording
from daywell.storage.decoding import FORM, IN_MEMORY_BYTES, REMEMBERED_BYTES, encoded, parquet_file, small_file
from daywell.storage.names import as_text
from daywell.storage.partitions import opened, read_parquet

WHOLE = "whole"
"""The name of the one piece of a kind that is not split by day."""
_FORM = FORM | {"write_statistics": False, "column_encoding": {"time": "DELTA_BINARY_PACKED"}}


class Stream(BaseModel):
    """One signal of one file."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    kind: str
    start: int
    end: int
    quality: dict[str, float | str]
    """What ``daywell.ingest.quality`` measured, for the validation gate."""
    pieces: dict[str, str] = {}
    """The hash of each stored piece, by its ISO day or ``WHOLE``."""


class Source(BaseModel):
    """What reading one raw file gave."""

    key: str = ""
    file: str
    md5: str
    sensor: str
    format: str = ""
    device: str = ""
    warnings: list[str] = []
    repairs: list[str] = []
    error: str = ""
    streams: dict[str, Stream] = {}
    """By name: the sensor's own for its declared kind, and ``<sensor>.<kind>`` for any other signal."""

    @property
    def unopened(self) -> bool:
        """Then the next run tries again, and may store the rows under the same key."""
        return self.error.startswith(UNOPENED)

    def save(self, folder: Path) -> None:
        """The file's name, and messages that quote it, are stored as text whatever bytes it has."""
        named = {name: as_text(getattr(self, name)) for name in ("file", "sensor", "error")}
        notes = {name: list(map(as_text, getattr(self, name))) for name in ("warnings", "repairs")}
        (folder / "source.json").write_text(self.model_copy(update=named | notes).model_dump_json(), encoding="utf-8")


def load_source(folder: Path | str) -> Source | None:
    """Several steps ask, and share one answer for the same bytes. So it must not be changed."""
    try:  # A person may have thousands, and pathlib would double the time.
        with open(f"{folder}/source.json", "rb", buffering=0) as file:  # noqa: PTH123
            return _parsed_source(file.read())
    except (OSError, ValueError):
        return None


_parsed_source = lru_cache(maxsize=4096)(Source.model_validate_json)


def load_sources(person_folder: Path) -> list[Source]:
    sources = (load_source(f"{person_folder}/{name}") for name in names_in(person_folder) if not name.startswith("."))
    return sorted(filter(None, sources), key=lambda source: source.file)


def piece_files(folder: Path | str, stream: str, piece: str) -> list[str]:
    """In order. A piece has several where its rows came apart, or with other channels."""
    names = (name for name in names_in(f"{folder}/{stream}") if name.startswith(f"{piece}."))
    return [f"{folder}/{stream}/{name}" for name in sorted(names) if name.endswith(".parquet")]


def load_piece(folder: Path | str, stream: str, piece: str, kind: str) -> Recording:
    paths = piece_files(folder, stream, piece)
    if len(paths) == 1 and KINDS[kind].sampled:
        (_, time), *channels = _read_samples(paths[0]).items()
        return Recording(kind, time, dict(channels))
    return from_table(pa.concat_tables(map(read_parquet, paths), promote_options="permissive"), kind)


def to_table(rows: Recording) -> pa.Table:
    channels = (pa.array(values, pa.string() if values.dtype == object else None) for values in rows.channels.values())
    return pa.table([rows.time, *channels], names=["time", *rows.channels])


def from_table(table: pa.Table, kind: str) -> Recording:
    time, *values = (column.to_numpy() for column in table.columns)
    return Recording(kind, time, dict(zip(table.column_names[1:], values, strict=True)))


def _read_samples(path: str) -> dict[str, np.ndarray]:
    """Group by group into the arrays themselves, so that a day of samples is not in memory twice."""
    with opened(path) as stream:
        if stream.size() <= REMEMBERED_BYTES:
            return {name: array.copy() for name, array in small_file(stream.read()).columns().arrays.items()}
        file = parquet_file(stream)
        rows, filled = file.metadata.num_rows, 0
        if rows != sum(file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)):
            raise ValueError("rows are missing")
        arrays = {field.name: np.empty(rows, field.type.to_pandas_dtype()) for field in file.schema_arrow}
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, use_threads=False)
            for array, column in zip(arrays.values(), table.columns, strict=True):
                array[filled : filled + len(table)] = column.to_numpy()
            filled += len(table)
        if filled != rows:
            raise ValueError("rows are missing")
    return arrays


class _PieceFile:
    """A small first table is held back, in case it is the only one and the file can be made in memory."""

    def __init__(self, path: str, piece: str, first: pa.Table) -> None:
        self.piece, self.schema, self._path = piece, first.schema, path
        self._held = [first]
        self._writer: pq.ParquetWriter | None = None
        if first.get_total_buffer_size() > IN_MEMORY_BYTES:
            self.add()

    def add(self, *tables: pa.Table) -> None:
        self._writer = self._writer or pq.ParquetWriter(self._path, self.schema, **_FORM)
        held, self._held = self._held, []
        for table in (*held, *tables):
            self._writer.write_table(table)

    def close(self) -> str:
        """Gives its hash."""
        if self._writer:
            self._writer.close()
            return file_md5(self._path)
        content = encoded(self._held[0], **_FORM)
        with open(self._path, "wb") as file:  # noqa: PTH123
            file.write(content)
        return hashlib.md5(content, usedforsecurity=False).hexdigest()


@dataclass
class PieceWriter:
    """Appends a stream's chunks to the pieces of their days. Only one file is open at a time."""

    folder: Path
    timezone: str
    _hashes: dict[str, list[str]] = field(default_factory=dict)
    _open: _PieceFile | None = None

    def add(self, chunk: Recording) -> None:
        for piece, rows in split_into_pieces(chunk, self.timezone):
            table = to_table(rows)
            if self._open and self._open.piece == piece and self._open.schema == table.schema:
                self._open.add(table)
                continue
            self._close_file()
            self.folder.mkdir(exist_ok=True)
            number = len(self._hashes.setdefault(piece, []))
            self._open = _PieceFile(f"{self.folder}/{piece}.{number:06}.parquet", piece, table)

    def close(self) -> dict[str, str]:
        """Finish, and give the hash of each piece."""
        self._close_file()
        return {piece: "".join(hashes) for piece, hashes in sorted(self._hashes.items())}

    def _close_file(self) -> None:
        if file := self._open:
            self._open = None
            self._hashes[file.piece].append(file.close())


def split_into_pieces(chunk: Recording, timezone: str) -> Iterator[tuple[str, Recording]]:
    storage = KINDS[chunk.kind].storage
    if storage == "whole":
        yield WHOLE, chunk
    elif storage == "days":
        if np.any(chunk.time[1:] < chunk.time[:-1]):
            chunk = chunk[np.argsort(chunk.time, kind="stable")]
        while len(chunk):
            day = local_day(chunk.time[0], timezone)
            cut = max(1, int(np.searchsorted(chunk.time, day_bounds(day, timezone)[1])))
            yield day.isoformat(), chunk[:cut]
            chunk = chunk[cut:]
