"""A Polar sensor's samples as phone apps log them: the phone's time of arrival beside the sensor's own clock.

That clock counts nanoseconds from 2000. It is steady, but starts again from a fixed date when the sensor has been off.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.names import Name
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.table import Table, text_batch
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.timing import Origin, TimeColumn
from daywell.ingest.readers.times import plausible

_FIRST_LINES = re.compile(
    r'(?im)^"?phone[ _]?timestamp[" ]*[,;\t][" ]*(sensor[ _]?)?timestamp.*\n(.*\n){0,3}[^,;\t]+[,;\t][" ]*\d{17,18}\D'
)
_FROM_2000 = 946_684_800 * SECOND
_LONGEST_DELAY = 5 * SECOND


def recognises(file: File) -> bool:
    return bool(_FIRST_LINES.search(file.head_text[:1000]))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "polar"
    table = text_table(file, notes)
    shift = _shift(table, file.name, options, notes)
    rest = ["" if Name(name).is_time else name for name in table.header[2:]]
    table = replace(table, header=["", "time [ns]", *rest])
    for chunk in read_table(table, file.name, replace(options, utc_is_local=False), notes):
        yield replace(chunk, time=chunk.time + shift)
    notes.warnings.remove("times are read as ns since 1970 in UTC")


def _shift(table: Table, name: str, options: ReadOptions, notes: Notes) -> int:
    rows = [row for row in table.sample if len(row) > 1 and re.fullmatch("[0-9]{17,18}", row[1])]
    sensor = np.array([int(row[1]) for row in rows], np.int64)
    column = TimeColumn(table, [0], "epochs", name, options, Notes(), Origin())
    phone = column.instants(text_batch(rows, {0: pa.string()})) if rows else sensor
    if not (known := plausible(phone) & plausible(sensor)).any():
        raise UnreadableFileError("its first rows have no readable times. Export it again.")
    least = int((phone - sensor)[known].min())
    if abs(least - _FROM_2000) < _LONGEST_DELAY:
        notes.warn("times are the sensor's, which counts from 2000")
        return _FROM_2000
    notes.warn("the sensor's clock was not set, so its times are moved to the phone's")
    return least
