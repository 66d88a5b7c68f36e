"""Actiwatch ``.AWD``: seven lines of header, then each epoch's count, perhaps with a second value and a marker."""

import re
from collections.abc import Iterator

from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.devices.epochs import epoch_times, numbers, on_device_clock, start_time
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions

_HEADER = re.compile(
    r"[^\n]*\n *(\d\d?[- ]\w{3,4}\.?[- ]\d{2,4}) *\n *(\d\d?):(\d\d)(?::(\d\d))? *(?:([AP])M *)?\n *(\w\w?) *\n"
)
_SECOND_COLUMN = {"T": "temperature", "I": "", "S": ""}
"""By the serial number's letter, where it is not light. Pressure (I) and sound (S) are not read."""
_EPOCH_SECONDS = {"1": 15, "2": 30, "4": 60, "8": 120, "20": 300, "81": 2, "C1": 5, "C2": 10}


def recognises(file: File) -> bool:
    return bool(_HEADER.match(file.head_text))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "actiwatch_awd"
    header = _HEADER.match(file.head_text)
    assert header is not None
    day, hour, minute, second, half, code = header.groups()
    if (length_s := _EPOCH_SECONDS.get(code.upper().lstrip("0"))) is None:
        raise UnreadableFileError(f"its code for the length of an epoch, {code}, is not known. Export it as CSV.")
    lines = file.whole_text().rstrip("\r\n\t \0\x1a").splitlines()
    notes.device = "".join(lines[5:6]).strip()[:40]
    rows = [line.strip().removesuffix("M").partition(",") for line in lines[7:]]
    channels = {"counts": numbers([row[0].strip() for row in rows], notes)}
    if (other := _SECOND_COLUMN.get(notes.device[:1].upper(), "light")) and any(row[1] for row in rows):
        channels[other] = numbers([row[2].strip() for row in rows], notes)
    start = start_time(day, int(hour) % 12 + 12 * (half == "P") if half else int(hour), int(minute), int(second or 0))
    yield on_device_clock(epoch_times(start, len(rows), length_s), channels, options, notes)
