"""The journal to ordinary raw files, under ``data/raw/<person>/<sensor>/live/``.

A file holds only rows that no earlier file has, and is on the disk before its entries leave the journal. So
a repeated batch is stored once, and sealing can be cut short anywhere and begun again.
"""

import hashlib
import logging
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from filelock import BaseFileLock, FileLock, Timeout

from daywell.core.clock import HOUR, SECOND
from daywell.core.errors import describe
from daywell.core.kinds import KINDS
from daywell.live.database import Database, has_served
from daywell.live.journal import SOUND, Entry
from daywell.live.labels import seal_labels
from daywell.storage.durable import write_durably
from daywell.storage.partitions import read_parquet
from daywell.study import Study

_BYTES_AT_ONCE = 128 << 20
_DELETES_AT_ONCE = 200
"""Few enough that an arriving batch hardly waits for the database."""

_log = logging.getLogger(__name__)


@contextmanager
def sealed(study: Study, *, take_in: bool = True) -> Iterator[None]:
    """Put everything acknowledged so far under ``data/raw``, and let the service add nothing there meanwhile."""
    with raw_lock(study):
        if take_in and has_served(study):
            _seal(study, math.inf)
        yield


def seal_unless_running(study: Study, *, older_than_s: float = 0, leaving_s: float = 0) -> None:
    """Seal each sensor whose oldest batch has waited this long. During a run, they all wait on.

    Batches of the last ``leaving_s`` are sealed too, but stay in the journal for the next start to go over.
    """
    with suppress(Timeout), raw_lock(study).acquire(timeout=0):
        _seal(study, time.time() - older_than_s, leaving_s)


def raw_lock(study: Study) -> BaseFileLock:
    study.state.mkdir(exist_ok=True)
    return FileLock(study.state / "raw.lock", is_singleton=True)


def _seal(study: Study, received_by: float, leaving_s: float = 0) -> None:
    with Database(study) as database:
        # Ids only grow, so what arrives from now on is left for the next time.
        for person, sensor, newest in database.read(
            "SELECT person, sensor, newest FROM (SELECT person, sensor, min(id) AS oldest, max(id) AS newest "
            "FROM journal GROUP BY person, sensor) WHERE (SELECT received FROM journal WHERE id = oldest) <= ?",
            received_by,
        ):
            try:
                for ids in _portions(database, person, sensor, newest):
                    _seal_entries(study, database, person, ids, leaving_s)
            except OSError as error:  # One person's folder must not stop the night for everyone.
                _log.warning("%s The live data of %s waits until then.", describe(error), person)
        seal_labels(study, database)


def _seal_entries(study: Study, database: Database, person: str, ids: list[int], leaving_s: float) -> None:
    query = "SELECT sensor, kind, last, content FROM journal WHERE id = ?"
    _write_files(study, person, [Entry(*row) for each in ids for row in database.read(query, each)])
    for first in range(0, len(ids), _DELETES_AT_ONCE):
        some = ids[first : first + _DELETES_AT_ONCE]
        deletion = f"DELETE FROM journal WHERE received <= ? AND id IN ({','.join('?' * len(some))})"
        database.write(deletion, time.time() - leaving_s, *some)


def _portions(database: Database, person: str, sensor: str, newest: int) -> list[list[int]]:
    """The ids of a sensor's entries in order of arrival, in portions that fit in memory."""
    rows = database.read(
        "SELECT id, length(content) FROM journal WHERE person = ? AND sensor = ? AND id <= ? ORDER BY id",
        *(person, sensor, newest),
    )
    ids, sizes = np.array(list(map(tuple, rows))).T
    return [part.tolist() for part in np.split(ids, np.flatnonzero(np.diff(sizes.cumsum() // _BYTES_AT_ONCE)) + 1)]


def _write_files(study: Study, person: str, entries: list[Entry]) -> None:
    sensor = entries[0].sensor
    folder, alike = study.raw / person / sensor / "live", defaultdict(list)
    for entry in entries:
        if entry.kind == SOUND:
            _put(folder, datetime.fromtimestamp(entry.last // SECOND, UTC), entry.content, ".wav")
        else:
            table = entry.table()
            alike[entry.kind, tuple(table.column_names) if KINDS[entry.kind].sampled else ()].append(table)
    declared = study.params.sensors.get(sensor)
    theirs = {ours: name for name, ours in declared.columns.items()} if declared else {}
    for (kind, _), tables in alike.items():
        rows = pa.concat_tables(tables, promote_options="permissive").sort_by("time")
        days = rows["time"].to_numpy() // (24 * HOUR)
        for first, count in zip(*np.unique(days, return_index=True, return_counts=True)[1:], strict=True):
            _write_day(folder, kind, _as_file(rows.slice(first, count), kind, theirs))


def _as_file(rows: pa.Table, kind: str, theirs: dict[str, str]) -> pa.Table:
    """With the column names that the sensor's other files have, since the reader will rename them."""
    columns = [column.cast(pa.timestamp("ns", "UTC")) if column.type == pa.int64() else column for column in rows]
    names = [KINDS[kind].time_column, *rows.column_names[1:]]
    return pa.table(columns, names=[theirs.get(name, name) for name in names])


def _write_day(folder: Path, kind: str, rows: pa.Table) -> None:
    """``rows`` lie in one UTC day. A file's name begins with that day, so only those can repeat them."""
    earlier = list(filter(_is_whole, sorted(folder.glob(f"{_start(rows):%Y-%m-%d}T*Z-*.parquet"))))
    new = rows.take(_new_samples(rows, earlier) if KINDS[kind].sampled else _new_rows(rows, earlier))
    if len(new):
        sink, (clock, *channels) = pa.BufferOutputStream(), new.column_names
        encoding = {clock: "DELTA_BINARY_PACKED"}
        pq.write_table(new, sink, compression="zstd", use_dictionary=channels, column_encoding=encoding)
        _put(folder, _start(new), sink.getvalue().to_pybytes(), ".parquet")


def _is_whole(path: Path) -> bool:
    """A damaged file is set aside by the run, so its rows are worth having again."""
    try:
        return pq.read_metadata(path).num_rows > 0
    except pa.ArrowInvalid:
        return False


def _new_samples(rows: pa.Table, earlier: list[Path]) -> np.ndarray:
    """A sensor has one sample at a time: the first to arrive."""
    times, places = np.unique(rows.column(0).to_numpy().view(np.int64), return_index=True)
    for path in earlier:
        known = read_parquet(path, pq.read_schema(path).names[:1]).column(0).to_numpy().view(np.int64)
        fresh = known[np.searchsorted(known, times).clip(max=len(known) - 1)] != times
        times, places = times[fresh], places[fresh]
    return places


def _new_rows(rows: pa.Table, earlier: list[Path]) -> np.ndarray:
    """Scans and events can share a time, so only a row that is the same throughout is a repeat."""
    together = pa.concat_tables([*map(read_parquet, earlier), rows], promote_options="permissive").to_pandas()
    return np.flatnonzero(~together.duplicated().to_numpy()[-len(rows) :])


def _start(rows: pa.Table) -> datetime:
    return datetime.fromtimestamp(rows.column(0)[0].value // SECOND, UTC)


def _put(folder: Path, start: datetime, content: bytes, suffix: str) -> None:
    path = folder / f"{start:%Y-%m-%dT%H-%M-%S}Z-{hashlib.sha256(content).hexdigest()[:10]}{suffix}"
    if not path.exists() or path.read_bytes() != content:
        write_durably(path, content)
