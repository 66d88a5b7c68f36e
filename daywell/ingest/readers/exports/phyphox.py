"""phyphox: tables in seconds of the experiment, and ``meta/time.csv``, which says when it ran and paused."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import MOTION
from daywell.core.recording import Recording
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.names import Name
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.timing import Origin

TIMES = "meta/time.csv"
_TIME_COLUMN = re.compile(r'"?(\w+ \(s\)|[Tt]ime|t)"?[,;\t]')
_WITH_GRAVITY = ("Accelerometer.csv", "Acceleration.csv")
_UNITS = {"accelerometer": "m/s2", "gyroscope": "rad/s"}
_META = re.compile(r'"?(event"?[,;\t]"?experiment time|property"?[,;\t]"?value)')
_NUMBER = r'"?(\d{1,12}(?:[.MARK]\d+)?(?:E-?\d\d?)?)"?'


def recognises(file: File) -> bool:
    """Without its times, a table of phyphox's is a plain one, and takes its start from its name."""
    if file.name.endswith((TIMES, "meta/device.csv")):
        return bool(_META.match(file.head_text))
    return bool(_TIME_COLUMN.match(file.head_text)) and file.sibling(TIMES) is not None


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "phyphox"
    if (times := file.sibling(TIMES)) is None or _META.match(file.head_text):
        return
    table = text_table(file, notes)
    names = [Name(name) for name in table.header]
    kinds = [
        kind for kind in MOTION for name in names if name.axis and name.axis[0] in (kind, "") and _fits(name, kind)
    ]
    linear = "linear" in " ".join(table.header).lower() or "linear" in file.base_name.lower()
    if (
        not kinds
        or "gravity" in file.base_name.lower().replace("with gravity", "")
        or (linear and any(file.sibling(name) for name in _WITH_GRAVITY if name != file.base_name))
    ):
        return
    if linear:
        notes.warn("it holds acceleration without gravity, from which posture and wear cannot be told")
    elapsed, instant = _starts(times)
    own = replace(options, kind=kinds[0], unit=_UNITS[kinds[0]], columns={})
    for chunk in read_table(table, file.name, own, notes, Origin(start=0)):
        run = np.maximum(np.searchsorted(elapsed, chunk.time, side="right") - 1, 0)
        yield replace(chunk, time=chunk.time + (instant - elapsed)[run])


def _fits(name: Name, kind: str) -> bool:
    """An experiment of the user's own may name no units. The sensors' are always the same."""
    return name.unit == _UNITS[kind] or (not name.written_unit and name.axis is not None and name.axis[0] == kind)


def _starts(times: File) -> tuple[np.ndarray, np.ndarray]:
    """The experiment's time and the instant at each start. Its time stands still during a pause."""
    rows = []
    for delimiter, mark in ((",", ""), ("[;\t]", ",")):
        number = _NUMBER.replace("MARK", mark)
        rows += re.findall(rf'^"?START"?{delimiter}{number}{delimiter}{number}', times.whole_text(), re.MULTILINE)
    seconds = np.array([[float(cell.replace(",", ".")) for cell in row] for row in rows])
    if not rows or seconds.max() > 7e9:
        raise UnreadableFileError(f"its {TIMES} holds no start. Export it again.")
    elapsed, instant = (np.rint(seconds.T * 1e6).astype(np.int64)) * (SECOND // 10**6)
    return elapsed, instant
