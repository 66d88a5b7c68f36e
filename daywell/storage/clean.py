"""``data/clean/<person>/<key>/``: what one raw file held, in UTC and fixed units, split by local day."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import BaseModel, ConfigDict

from daywell.core.clock import day_bounds, local_day
from daywell.core.files import file_md5
from daywell.core.kinds import KINDS
from daywell.core.recording import Recording
from daywell.storage.names import as_text
from daywell.storage.partitions import opened_parquet, read_parquet

WHOLE = "whole"
"""The name of the one piece of a kind that is not split by day."""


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

    def save(self, folder: Path) -> None:
        """The file's name, and messages that quote it, are stored as text whatever bytes it has."""
        named = {name: as_text(getattr(self, name)) for name in ("file", "sensor", "error")}
        notes = {name: list(map(as_text, getattr(self, name))) for name in ("warnings", "repairs")}
        (folder / "source.json").write_text(self.model_copy(update=named | notes).model_dump_json(), encoding="utf-8")


def load_source(folder: Path | str) -> Source | None:
    try:  # A person may have thousands, and pathlib would double the time.
        with open(f"{folder}/source.json", "rb", buffering=0) as file:  # noqa: PTH123
            return Source.model_validate_json(file.read())
    except (OSError, ValueError):
        return None


def load_sources(person_folder: Path) -> list[Source]:
    names = os.listdir(person_folder) if person_folder.is_dir() else []  # noqa: PTH208
    sources = (load_source(f"{person_folder}/{name}") for name in names if not name.startswith("."))
    return sorted(filter(None, sources), key=lambda source: source.file)


def load_piece(folder: Path, stream: str, piece: str, kind: str) -> Recording:
    paths = sorted((folder / stream).glob(f"{piece}.*.parquet"))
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


def _read_samples(path: Path) -> dict[str, np.ndarray]:
    """Group by group into the arrays themselves, so that a day of samples is not in memory twice."""
    with opened_parquet(path) as file:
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


@dataclass
class PieceWriter:
    """Appends a stream's chunks to the pieces of their days. Only one file is open at a time."""

    folder: Path
    timezone: str
    _parts: dict[str, list[Path]] = field(default_factory=dict)
    _open: tuple[str, pq.ParquetWriter] | None = None

    def add(self, chunk: Recording) -> None:
        for piece, rows in split_into_pieces(chunk, self.timezone):
            table = to_table(rows)
            self._writer(piece, table.schema).write_table(table)

    def close(self) -> dict[str, str]:
        """Finish, and give the hash of each piece."""
        self._close_file()
        return {piece: "".join(map(file_md5, paths)) for piece, paths in sorted(self._parts.items())}

    def _writer(self, piece: str, schema: pa.Schema) -> pq.ParquetWriter:
        if self._open is None or self._open[0] != piece or self._open[1].schema != schema:
            self._close_file()
            self.folder.mkdir(exist_ok=True)
            paths = self._parts.setdefault(piece, [])
            paths.append(self.folder / f"{piece}.{len(paths):06}.parquet")
            writer = pq.ParquetWriter(
                paths[-1],
                schema,
                compression="lz4",
                use_dictionary=False,
                write_statistics=False,
                write_page_checksum=True,
                column_encoding={"time": "DELTA_BINARY_PACKED"},
            )
            self._open = (piece, writer)
        return self._open[1]

    def _close_file(self) -> None:
        if self._open is not None:
            self._open[1].close()
            self._open = None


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
