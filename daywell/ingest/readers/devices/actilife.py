"""The CSV that ActiLife exports: ten lines of header, then raw samples or counts for each epoch."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time

from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.devices.epochs import epoch_times, numbers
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
_OLD_NAMES = {"activity": "counts", "activity (horizontal)": "axis2", "3rd axis": "axis3"}
_MODE_BITS = {"axis2": 4, "axis3": 8, "steps": 1, "heart_rate": 2, "light": 16}
"""The columns that can follow the counts, in their order, each with the bit of ``Mode`` that says it is there."""


def recognises(file: File) -> bool:
    return (
        "Data File Created By ActiGraph" in file.head_text[:200] or "Data Table File Created By" in file.head_text[:200]
    )


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "actilife_csv"
    text = file.head_text
    order = _order(text, options)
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
    if period_s and re.fullmatch(r" *\d+( +\d+)+ *", line):
        yield _run_on_epochs(file, first, start - offset, period_s, notes)
        return
    if not any(map(is_value, cells)):
        layout = Layout([_OLD_NAMES.get(cell.lower(), cell) for cell in cells], first + 1)
    elif period_s:
        layout = Layout(_unnamed_columns(text, cells, notes), first)
    else:
        layout = Layout(["time", "x", "y", "z"] if ":" in cells[0] else ["x", "y", "z"], first)
    own = replace(options, kind="accelerometer", unit="g", rate_hz=int(rate[1]) if rate else None, date_order=order)
    if period_s:
        own = replace(own, kind="epochs", unit=None, rate_hz=1 / period_s)
    if re.match(r'"?[-\d]{10}T[\d:.]+Z', lines[layout.first_row]):  # It marks the device's own clock as UTC.
        own = replace(own, utc_is_local=True)
    yield from read_table(text_table(file, notes, layout=layout), file.name, own, notes, Origin(start - offset, offset))


def _order(text: str, options: ReadOptions) -> DateOrder:
    """Old versions state none, and write as their computer did. The download comes soon after the start."""
    if stated := re.search("date format ([dmy])", text[:300], re.IGNORECASE):
        return "day_first" if stated[1] in "dD" else "month_first"
    written, spans = re.findall(r'(?:Start|Download) Date ([^\s,;"]+)', text[:1000]), {}
    orders: tuple[DateOrder, ...] = ("month_first", "day_first")
    for order in orders:
        days = [day for each in written if (day := parse_date(each, order))]
        if days and len(days) == len(written) and days[0] <= days[-1]:
            spans[order] = days[-1] - days[0]
    return min(spans, key=lambda order: (order != options.date_order, spans[order]), default="month_first")


def _run_on_epochs(file: File, first_line: int, start: int, period_s: int, notes: Notes) -> Recording:
    """A ``.dat`` has the values of one epoch after another, however many fit on a line."""
    names = ["counts", *_named_by_mode(file.head_text)]
    values = numbers(" ".join(file.whole_text().splitlines()[first_line:]).split(), notes)
    rows = values[: len(values) // len(names) * len(names)].reshape(-1, len(names))
    return Recording("epochs", epoch_times(start, len(rows), period_s), dict(zip(names, rows.T, strict=True)))


def _named_by_mode(text: str) -> list[str]:
    mode = re.search(r"Mode *= *(\d{1,3})", text)
    return [name for name, bit in _MODE_BITS.items() if mode and int(mode[1]) & bit]


def _unnamed_columns(text: str, cells: list[str], notes: Notes) -> list[str]:
    """The inclinometer and the vector's magnitude come last, and are not read."""
    stamps = [cell for cell in cells[:2] if re.search(r"\d[-/:]\d|\d\.\d+\.\d", cell)]
    names = [*["date", "time"][2 - len(stamps) :], "counts"]
    following = _named_by_mode(text)
    if following and len(names) + len(following) <= filled_width(cells):
        names += following
    elif filled_width(cells) > len(names):
        notes.caution("its Mode does not say what its columns are, so only the first is read, as counts")
    return [*names, *[""] * (len(cells) - len(names))]


def _start(text: str, order: DateOrder) -> int | None:
    written = re.search(r'Start Date ([^\s,;"]+)', text)
    day, seconds = parse_date(written[1], order) if written else None, _seconds(text, "Start Time")
    if day is None or seconds is None:
        return None
    start = wall_time(datetime.combine(day, time())) + seconds * 10**9
    return start if EARLIEST <= start < LATEST else None


def _seconds(text: str, name: str) -> int | None:
    found = re.search(rf"{name} (\d\d?)[:.](\d\d)[:.](\d\d)", text)
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3]) if found else None
