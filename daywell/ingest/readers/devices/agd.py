"""ActiGraph ``.agd``: an SQLite database of epochs, with times in .NET's ticks on the device's clock."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.devices.epochs import on_device_clock
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions

_TICKS_AT_1970 = 621_355_968 * 10**9
_CHANNELS = {
    "axis1": "counts",
    "axis2": "axis2",
    "axis3": "axis3",
    "steps": "steps",
    "hr": "heart_rate",
    "lux": "light",
}
_JOURNAL_MODE = slice(18, 20)


def recognises(file: File) -> bool:
    return file.head.startswith(b"SQLite format 3") and (
        b"dataTimestamp" in file.head or file.base_name.lower().endswith(".agd")
    )


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """From a copy in memory, since SQLite writes files beside a database that it opens."""
    notes.format = "actigraph_agd"
    content = bytearray(file.whole())
    content[_JOURNAL_MODE] = b"\1\1"
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content)
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
            if not {"data", "settings"} <= tables:
                raise sqlite3.DatabaseError("it has no table of epochs")
            settings = dict(database.execute("SELECT settingName, settingValue FROM settings"))
            present = {column[1].lower() for column in database.execute("PRAGMA table_info(data)")}
            names = [name for name in _CHANNELS if name in present]
            cells = "".join(f", CAST({name} AS REAL)" for name in names)
            cursor = database.execute(
                f"SELECT dataTimestamp - {_TICKS_AT_1970}{cells} FROM data WHERE typeof(dataTimestamp) = 'integer' "
                f"AND dataTimestamp BETWEEN {_TICKS_AT_1970} AND {_TICKS_AT_1970 + 9 * 10**16} ORDER BY 1"
            )
            rows = np.fromiter(cursor, [("time", np.int64), *((name, float) for name in names)])
    except (sqlite3.Error, UnicodeDecodeError, MemoryError) as error:
        raise UnreadableFileError(f"its database is damaged or cut off ({error}). Copy it again.") from error
    notes.device = str(settings.get("deviceserial", ""))[:40]
    channels = {_CHANNELS[name]: np.where(np.abs(rows[name]) < 1e15, rows[name], np.nan) for name in names}
    yield on_device_clock(rows["time"] * 100, channels, options, notes)
