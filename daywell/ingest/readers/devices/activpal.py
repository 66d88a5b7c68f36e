"""activPAL's events, plain or extended: a row for each stride, and for each spell of sitting, standing or lying."""

import re
from collections.abc import Iterator

import numpy as np

from daywell.core.clock import MINUTE, SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.devices.epochs import numbers, on_device_clock
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.times import DAY, EARLIEST, EXCEL_1970, LATEST, YEAR

_HEADER = re.compile(r'(?i)^"?Time ?"?([,;\t])[^\n]*Data ?Count[^\n]*Cumulative ?Step ?Count[^\n]*', re.MULTILINE)
_COLUMNS = ("time$", "interval|duration", "activitycode|eventtype", "cumulativestepcount")
_NOT_WORN = 4


def recognises(file: File) -> bool:
    return "cumulative" in file.head_text.lower() and bool(_HEADER.search(file.head_text))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """The count is of one leg's strides, which are two steps each. They are shared among the minutes that they took."""
    notes.format = "activpal_events"
    days, seconds, code, strides = _events(file, notes)
    start = np.rint((days - EXCEL_1970) * 864_000).astype(np.int64) * (SECOND // 10)
    end = start + np.rint(seconds * 10).astype(np.int64) * (SECOND // 10)
    if end.max() - start[0] > YEAR:
        raise limits.exceeded("its time span", "a year for activPAL's events", "Correct the wrong dates, or split it.")
    edges = np.arange(start[0] // MINUTE, -(-end.max() // MINUTE) + 1) * MINUTE
    knots = np.maximum.accumulate(np.column_stack([start, end]).ravel() - edges[0])

    def by_minute(amounts: np.ndarray) -> np.ndarray:
        so_far = np.column_stack([amounts.cumsum() - amounts, amounts.cumsum()]).ravel()
        return np.diff(np.rint(np.interp(edges - edges[0], knots, so_far)))

    # A file may be cut from a longer recording, whose count it continues.
    taken = np.diff(strides, prepend=strides[0] - (code[0] // 1 == 2))
    steps = by_minute(2 * np.maximum(taken, 0))
    worn = (by_minute(seconds * (code != _NOT_WORN)) > 0) | (steps > 0)
    notes.warn(f"its {len(start):,} events are read as steps by the minute")
    yield on_device_clock(np.maximum(edges[:-1], start[0]), {"steps": np.where(worn, steps, np.nan)}, options, notes)


def _events(file: File, notes: Notes) -> np.ndarray:
    text = file.whole_text().replace("\r\n", "\n").replace("\r", "\n")
    header = _HEADER.search(text)
    assert header is not None
    names = [re.sub(r"\W", "", name.lower()) for name in re.sub(r"\([^()\"]*\)", "", header[0]).split(header[1])]
    places = [next((at for at, name in enumerate(names) if re.match(column, name)), -1) for column in _COLUMNS]
    if min(places) < 0:
        raise UnreadableFileError("its header is not that of activPAL's events. Export it again.")
    rows = [line.replace('"', "").split(header[1]) for line in text[header.end() :].split("\n") if line.strip(",; \t")]
    whole = [row for row in rows if len(row) > max(places) + 1]
    events = np.array([numbers([row[place].strip("# ") for row in whole], Notes()) for place in places])
    day = events[0] - EXCEL_1970
    usable = np.isfinite(events).all(axis=0) & (day >= EARLIEST / DAY) & (day < LATEST / DAY)
    usable &= (events[1] >= 0) & (events[1] < YEAR / SECOND)
    notes.tally("dropped {} events without a readable time and count", len(rows) - usable.sum())
    if not usable.any():
        raise UnreadableFileError("it holds no events with a time in a spreadsheet's days. Export it again.")
    return events[:, usable][:, np.argsort(day[usable], kind="stable")]
