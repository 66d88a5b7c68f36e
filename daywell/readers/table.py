"""Plain tables: CSV and Parquet."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as pa_csv
import pyarrow.parquet as pq

from daywell.clock import SECOND
from daywell.errors import UnreadableFileError
from daywell.kinds import KINDS
from daywell.readers.request import Notes, ReadOptions
from daywell.readers.times import MISSING, parse_times, start_from_name
from daywell.recording import Recording

_NO_TABLE = "the file is no table. Save it as CSV with a header row, or as Parquet."
_GUESSES = ("labels", "events", "wifi", "accelerometer", "ecg", "daily", "epochs")


def read(path: Path, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    with path.open("rb") as file:
        head = file.readline(1 << 20)
    notes.format = "parquet" if head.startswith(b"PAR1") else "csv"
    broken: list[object] = []
    rows = dropped = 0
    try:
        header, batches = _parquet(path) if notes.format == "parquet" else _csv(path, head, broken)
        places = _places(header, options)
        kind = options.kind or _guess_kind(places, notes)
        _require_columns(places, kind, header, options)
        for batch in batches:
            columns = {name: batch.column(place) for name, place in places.items()}
            chunk = _convert(columns, kind, _times(columns, kind, path, options, rows), options)
            usable = _usable(chunk)
            rows, dropped = rows + len(chunk), dropped + int(np.sum(~usable))
            if usable.any():
                yield chunk[usable]
    except (pa.ArrowException, UnicodeDecodeError, csv.Error) as error:
        raise UnreadableFileError(_NO_TABLE) from error
    if rows == dropped:
        raise UnreadableFileError("no row has a readable time and values. Write ISO 8601 times and numbers.")
    if dropped or broken:
        notes.repairs.append(f"dropped {dropped + len(broken)} rows without a readable time and values")


def _parquet(path: Path) -> tuple[list[str], Iterator[pa.RecordBatch]]:
    file = pq.ParquetFile(path)
    return file.schema_arrow.names, file.iter_batches(1 << 18)


def _csv(path: Path, head: bytes, broken: list[object]) -> tuple[list[str], Iterator[pa.RecordBatch]]:
    def skip(row: object) -> str:
        broken.append(row)
        return "skip"

    header = next(csv.reader([head.decode("utf-8-sig")]))
    if len(header) < 2 or b"\0" in head:
        raise UnreadableFileError(_NO_TABLE)
    names = [str(place) for place in range(len(header))]
    return header, pa_csv.open_csv(
        path,
        pa_csv.ReadOptions(column_names=names, skip_rows=1, block_size=1 << 22),
        pa_csv.ParseOptions(invalid_row_handler=skip),
        pa_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), strings_can_be_null=True),
    )


def _places(header: list[str], options: ReadOptions) -> dict[str, int]:
    """Our name for each column. A renamed column wins over one that already has that name."""
    names = [name.strip().lower() for name in header]
    renames = {theirs.lower(): ours for theirs, ours in options.columns.items()}
    kept = {name: place for place, name in enumerate(names) if name not in renames}
    return kept | {renames[name]: place for place, name in enumerate(names) if name in renames}


def _guess_kind(places: dict[str, int], notes: Notes) -> str:
    for name in _GUESSES:
        if {KINDS[name].time_column, *KINDS[name].channels} <= set(places):
            notes.warnings.append(f"read as {name}, judging by its columns")
            return name
    raise UnreadableFileError("its columns fit no kind of sensor. It needs one named time, date or start.")


def _require_columns(places: dict[str, int], name: str, header: list[str], options: ReadOptions) -> None:
    kind = KINDS[name]
    needed = kind.channels if kind.sampled and options.rate_hz else (kind.time_column, *kind.channels)
    if missing := [column for column in needed if column not in places]:
        raise UnreadableFileError(
            f"it has no column {missing[0]} (found: {', '.join(header)[:200]}). Rename the column, or map "
            f"it in sensors.{options.sensor}.columns in params.yaml."
        )


def _times(columns: dict[str, pa.Array], kind: str, path: Path, options: ReadOptions, first: int) -> np.ndarray:
    if (column := columns.get(KINDS[kind].time_column)) is not None:
        return parse_times(column, options.timezone)
    start = start_from_name(path.name, options.timezone)
    if start is None or options.rate_hz is None:
        raise UnreadableFileError(
            "it has no time column. Add one, or name the file by its start, as in 2026-03-01T08-00-00.csv."
        )
    rows = first + np.arange(len(next(iter(columns.values()))))
    return start + np.round(rows * (SECOND / options.rate_hz)).astype(np.int64)


def _convert(columns: dict[str, pa.Array], name: str, time: np.ndarray, options: ReadOptions) -> Recording:
    kind = KINDS[name]
    wanted = columns if kind.any_numeric else (*kind.channels, *kind.optional)
    channels = {}
    for channel in wanted:
        if channel == kind.time_column or channel not in columns:
            continue
        column = columns[channel]
        if channel in kind.text:
            channels[channel] = column.cast(pa.string()).fill_null("").to_pandas().str.strip().to_numpy(object)
        elif channel == "end" and not kind.any_numeric:
            channels[channel] = parse_times(column, options.timezone)
        else:
            values = _numbers(column) * kind.scales.get(options.unit or "", 1.0)
            channels[channel] = values.astype(np.float32) if kind.sampled else values
    return Recording(name, time, channels)


def _numbers(column: pa.Array) -> np.ndarray:
    try:
        return column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    except pa.ArrowException:
        return pd.to_numeric(column.to_pandas().astype(str), errors="coerce").to_numpy(float)


def _usable(chunk: Recording) -> np.ndarray:
    usable = chunk.time != MISSING
    for values in chunk.channels.values():
        if values.dtype == np.int64:
            usable &= values != MISSING
        elif KINDS[chunk.kind].sampled:
            usable &= np.isfinite(values)
    return usable
