"""Where acknowledged batches wait, on disk, until they are sealed into raw files."""

import hashlib
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import pyarrow as pa

from daywell.core.recording import Recording
from daywell.live.database import Database

SOUND = "audio"


@dataclass(frozen=True)
class Entry:
    sensor: str
    kind: str
    last: int
    """The last instant of its rows, or the first of a sound."""
    content: bytes
    """An Arrow stream with ``time`` and the channels, or a WAV file."""

    @classmethod
    def of(cls, sensor: str, rows: Recording) -> Self:
        columns = [pa.array(v, pa.string() if v.dtype == object else None) for v in rows.channels.values()]
        batch, sink = pa.record_batch([rows.time, *columns], names=["time", *rows.channels]), pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, batch.schema) as writer:
            writer.write_batch(batch)
        return cls(sensor, rows.kind, int(rows.time[-1]), sink.getvalue().to_pybytes())

    def table(self) -> pa.Table:
        return pa.ipc.open_stream(self.content).read_all()

    def recording(self) -> Recording:
        table = self.table()
        times, *values = (column.to_numpy() for column in table.columns)
        return Recording(self.kind, times, dict(zip(table.column_names[1:], values, strict=True)))


def append(database: Database, person: str, entries: Iterable[Entry]) -> None:
    """All or none. An exact repeat is skipped here; sealing drops every other kind of repeat."""
    rows = [
        (person, entry.sensor, entry.kind, entry.last, time.time(), _hash(entry), entry.content, person)
        for entry in entries
    ]
    if rows:
        with database.transaction() as connection:
            # A request that was under way when its person was erased must not bring them back.
            connection.executemany(
                "INSERT OR IGNORE INTO journal SELECT NULL, ?, ?, ?, ?, ?, ?, ? "
                "WHERE EXISTS (SELECT 1 FROM reach WHERE person = ?)",
                rows,
            )


def latest(database: Database, person: str, span: int) -> tuple[list[Entry], float]:
    """The entries that end within ``span`` of the person's newest, in order of time, and when the last one came."""
    rows = database.read(
        "SELECT sensor, kind, last, content, received FROM journal WHERE person = ?1 "
        "AND last > (SELECT max(last) FROM journal WHERE person = ?1) - ?2 ORDER BY last",
        *(person, span),
    )
    return [Entry(*row[:4]) for row in rows], max((row["received"] for row in rows), default=0.0)


def _hash(entry: Entry) -> bytes:
    return hashlib.blake2b(entry.content, digest_size=16).digest()
