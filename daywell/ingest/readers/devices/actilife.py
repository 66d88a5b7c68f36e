"""The CSV that ActiLife exports: ten lines of header, then raw samples or counts for each epoch."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time

from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.dates import parse_date
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.table import Layout, filled_width, is_value
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.timing import Origin
from daywell.ingest.readers.times import EARLIEST, LATEST, wall_time
from daywell.params.sensors import DateOrder

_HEADER_LINES = 10
_MODE_BITS = {"axis2": 4, "axis3": 8, "steps": 1, "heart_rate": 2, "light": 16}
"""The columns that can follow the counts, in their order, each with the bit of ``Mode`` that says it is there."""


def recognises(file: File) -> bool:
    return (
        "Data File Created By ActiGraph" in file.head_text[:200] or "Data Table File Created By" in file.head_text[:200]
    )


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "actilife_csv"
    text = file.head_text
    order: DateOrder = "day_first" if re.search("date format d", text, re.IGNORECASE) else "month_first"
    start, period_s = _start(text, order), _seconds(text, r"Epoch Period \S+")
    rate = re.search(r"at (\d{1,4}) Hz", text[:300])
    if start is None or not (period_s or (rate and int(rate[1]))):
        raise UnreadableFileError("its ActiLife header lacks the start or the rate. Export it again.")
    notes.device = "".join(re.findall(r"Serial Number: *(\w+)", text)[:1])
    offset = device_offset(start, options, notes)
    lines = [*text.split("\n", 40)[:40], *[""] * 11]
    rules = [number for number, line in enumerate(lines) if re.fullmatch(r'"?-{20,}["\s,;]*', line)]
    first = rules[0] + 1 if rules else _HEADER_LINES
    line = lines[first]
    cells = [cell.strip('" ') for cell in re.split("[;\t]" if re.search("[;\t]", line) else ",", line)]
    if not any(map(is_value, cells)):
        layout = Layout(cells, first + 1)
    elif period_s:
        layout = Layout(_unnamed_columns(text, cells, notes), first)
    else:
        layout = Layout(["time", "x", "y", "z"] if ":" in cells[0] else ["x", "y", "z"], first)
    own = replace(options, kind="accelerometer", unit="g", rate_hz=int(rate[1]) if rate else None, date_order=order)
    if period_s:
        own = replace(own, kind="epochs", unit=None, rate_hz=1 / period_s)
    yield from read_table(text_table(file, notes, layout=layout), file.name, own, notes, Origin(start - offset, offset))


def _unnamed_columns(text: str, cells: list[str], notes: Notes) -> list[str]:
    """The inclinometer and the vector's magnitude come last, and are not read."""
    stamps = [cell for cell in cells[:2] if re.search(r"\d[-/:]\d|\d\.\d+\.\d", cell)]
    names = [*["date", "time"][2 - len(stamps) :], "counts"]
    mode = re.search(r"Mode *= *(\d{1,3})", text)
    following = [name for name, bit in _MODE_BITS.items() if mode and int(mode[1]) & bit]
    if mode and len(names) + len(following) <= filled_width(cells):
        names += following
    elif filled_width(cells) > len(names):
        notes.caution("its Mode does not say what its columns are, so only the first is read, as counts")
    return [*names, *[""] * (len(cells) - len(names))]


def _start(text: str, order: DateOrder) -> int | None:
    written = re.search(r"Start Date ([^\s,;]+)", text)
    day, seconds = parse_date(written[1], order) if written else None, _seconds(text, "Start Time")
    if day is None or seconds is None:
        return None
    start = wall_time(datetime.combine(day, time())) + seconds * 10**9
    return start if EARLIEST <= start < LATEST else None


def _seconds(text: str, name: str) -> int | None:
    found = re.search(rf"{name} (\d\d?)[:.](\d\d)[:.](\d\d)", text)
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3]) if found else None
