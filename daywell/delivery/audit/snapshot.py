"""A person's present inputs and results, in the form that the ledger keeps."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from daywell.core.clock import local_day
from daywell.core.files import digest
from daywell.delivery.audit.ledger import State, add_entry, difference, state_after
from daywell.storage.clean import load_sources
from daywell.storage.data_set import DataSet
from daywell.storage.models import StoredModel
from daywell.storage.partitions import Partitions, parquet_files, read_as_one, read_parquet
from daywell.storage.tables import DAILY, TABLES, VALIDATION, WELLNESS
from daywell.study import Study

_NOT_HASHED = ("wellness", "daily", "validation", "evaluation")
"""They are kept by value, as the files, or as the models."""
_DECIMALS, _HASHED_DECIMALS = 9, 6
_CELLS_AT_ONCE = 100_000
"""As in pandas, where it decides which times are written with the same decimals."""
NOT_COMPARABLE = "renamed"
"""Stands for the hash of rows that named the person by an earlier id."""


def record_history(study: Study, person: str, run_id: str) -> None:
    before = state_after(study, person)
    if changes := difference(before, snapshot(study, person, before)):
        add_entry(study, person, run_id, changes)


def snapshot(study: Study, person: str, earlier: State | None = None) -> State:
    """Scores and daily measures by value, and the other tables by a hash of each partition's rows."""
    daily: dict[str, dict[str, float]] = defaultdict(dict)
    rows = _columns(study, DAILY, person)
    for day, measure, value in zip(rows["day"], rows["measure"], rows["value"], strict=True):
        daily[day][measure] = value
    scores = _columns(study, WELLNESS, person)
    del scores["data_version"]
    champions = (study.models / "people" / person).glob("*/champion")
    return {
        "files": _files(study, person),
        "models": {folder.parent.name: StoredModel(folder).registration for folder in champions},
        "wellness": {row.pop("day"): row for row in _records(scores)},
        "daily": dict(daily),
        "parts": _parts(study, person, (earlier or {}).get("parts", {})),
    }


def _columns(study: Study, table: DataSet, person: str) -> dict[str, list[Any]]:
    """Without ``person``."""
    rows = read_as_one(parquet_files(table.folder(study.root, person)), table.schema, table.identity)
    return {name: _values(rows[name], _DECIMALS) for name in rows.column_names if name != "person"}


def _values(column: pa.ChunkedArray, decimals: int) -> list[Any]:
    """Days and times are text."""
    kind = column.type
    if pa.types.is_floating(kind):
        numbers = column.to_numpy().round(decimals)
        values = numbers.astype(object)
        values[np.isnan(numbers)] = None
        return values.tolist()
    if pa.types.is_timestamp(kind):
        return _times(column.to_numpy())
    column = column.cast(pa.string()) if pa.types.is_date(kind) else column
    return column.to_numpy().tolist() if column.type == pa.string() else column.to_pylist()


def _times(times: np.ndarray) -> list[str | None]:
    """All with as many decimals as the finest needs."""
    times, places = np.unique(times, return_inverse=True)
    known = times[~np.isnat(times)]
    unit: Any = next(unit for unit in ("s", "ms", "us", "ns") if (known.astype(f"datetime64[{unit}]") == known).all())
    texts = np.datetime_as_string(times, unit).tolist()
    written = [None if text == "NaT" else text.replace("T", " ") + "+00:00" for text in texts]
    return np.array(written, object)[places].tolist()


def _records(columns: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _files(study: Study, person: str) -> dict[str, Any]:
    timezone, days = study.timezone(person), {}
    for source in load_sources(study.clean / person):
        if streams := source.streams.values():
            ends = min(stream.start for stream in streams), max(stream.end for stream in streams)
            days[source.file] = [str(local_day(instant, timezone)) for instant in ends]
    verdicts = _columns(study, VALIDATION, person)
    return {row["file"]: row | {"days": days.get(row["file"])} for row in _records(verdicts)}


def hashed_partitions(study: Study, person: str) -> Iterator[tuple[str, Partitions, str]]:
    """Each one's name in the ledger, its folder, and its name there."""
    for table in (name for name in TABLES if name not in _NOT_HASHED):
        folder = study.results.joinpath(table, person)
        for path in parquet_files(folder):
            yield Path(table, path.relative_to(folder)).with_suffix("").as_posix(), Partitions(path.parent), path.stem


def _parts(study: Study, person: str, earlier: dict[str, Any]) -> dict[str, Any]:
    """Rows are hashed again only where the partition's key has changed."""
    parts = {}
    for name, stored, part in hashed_partitions(study, person):
        key, known = stored.key(part), earlier.get(name, {})
        if known.get("key") != key:
            known = {"key": key, "rows": hash_rows(read_parquet(stored.path(part)))}
        parts[name] = known
    return parts


def hash_rows(rows: pa.Table) -> str:
    """Of the CSV that pandas would write, which is what ledgers hold.

    Columns that hold nothing do not count, so that a release which adds one leaves old hashes true.
    """
    columns = {name: _as_in_pandas(rows[name]) for name in rows.column_names}
    columns = {name: column for name, column in columns.items() if column.null_count < len(rows)}
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    at_once = _CELLS_AT_ONCE // (len(columns) or 1)
    for first in range(0, len(rows), at_once):
        cells = (_values(column.slice(first, at_once), _HASHED_DECIMALS) for column in columns.values())
        writer.writerows(zip(*cells, strict=True))
    return digest(text.getvalue())


def _as_in_pandas(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """NaN is a gap, and whole numbers with gaps are floats."""
    if pa.types.is_floating(column.type) or (pa.types.is_integer(column.type) and column.null_count):
        return pa.chunked_array([pa.array(column.to_numpy(), from_pandas=True)])
    return column
