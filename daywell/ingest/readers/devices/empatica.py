"""Empatica E4: a CSV for each signal, with its start in UTC on the first line and its rate on the second."""

import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np
import pyarrow as pa

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.devices.blocks import steady_times
from daywell.ingest.readers.files import File
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.table import Layout
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.values import Numbers
from daywell.ingest.readers.times import wall_time

ACCELERATION = "ACC.csv"
_HEAD = re.compile(
    r"(\d{10}(?:\.\d+)?|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)(, ?\1, ?\1)?\n(\d{1,3}(?:\.\d+)?)(?:, ?\3, ?\3)?\n"
)
_SLOW = {"hr": "heart_rate", "temp": "skin_temperature", "eda": "eda"}
_COUNTS_PER_G = 64


def recognises(file: File) -> bool:
    if file.base_name.lower() in ("ibi.csv", "tags.csv", "info.txt"):
        beside = file.sibling(ACCELERATION)
        return beside is not None and bool(_HEAD.match(beside.head_text))
    return bool(_HEAD.match(file.head_text))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """Beats, tags and the description hold nothing that the signals do not."""
    notes.format = "empatica_e4"
    if not (head := _HEAD.match(file.head_text)) or file.base_name.lower() == "tags.csv":
        return
    try:
        start = wall_time(datetime.fromisoformat(head[1])) if ":" in head[1] else round(float(head[1]) * 1000) * 10**6
    except ValueError:
        start = -1
    rate, words = float(head[3]), re.findall("[a-z]+", file.base_name.lower())
    slow = next((name for word, name in _SLOW.items() if word in words), "heart_rate" if rate == 1 else None)
    if not 0 < start < 7e9 * SECOND or rate < 0.1 or not (head[2] or rate > 16 or slow):
        raise UnreadableFileError("it has an Empatica header, but no known signal. Keep the export's own file names.")
    kind, names = ("accelerometer", ["x", "y", "z"]) if head[2] else ("ppg", ["value"])
    table, first = text_table(file, notes, layout=Layout(names, 2)), 0
    numbers, minutes = Numbers(",", notes, sampled=True), Minutes()
    for batch in table.batches(dict.fromkeys(range(len(names)), pa.float32())):
        values = [
            np.clip(numbers.read(batch[place], name)[0], -1e30, 1e30).astype(np.float32)
            for place, name in enumerate(names)
        ]
        time = steady_times(start, first, len(values[0]), rate)
        first += len(time)
        if head[2] or rate > 16:
            yield Recording(
                kind,
                time,
                {name: each / (_COUNTS_PER_G if head[2] else 1) for name, each in zip(names, values, strict=True)},
            )
        elif slow:
            minutes.add(time, **{slow: values[0]})
    yield from minutes.means()
