"""MotionWatch ``.mtn``: XML with a log of properties, and each channel's epochs as a list."""

import re
from collections.abc import Iterator

import pandas as pd

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.devices.epochs import epoch_times, numbers, on_device_clock, start_time
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions

_CHANNELS = {"motion": "counts", "light": "light"}
_START = re.compile(r"<name>=StartTime</name>\s*<content>([-\d]{10})[ T](\d\d):(\d\d):(\d\d)")
_SERIAL = re.compile(r"<name>=SerialNo</name>\s*<content>(\w{1,40})")


def recognises(file: File) -> bool:
    return "<motionfile" in file.head_text[:200]


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """The few fields are found by their tags, so no entity is ever expanded and a cut-off file keeps its epochs."""
    notes.format, text = "motionwatch", file.whole_text()
    if not (starts := _START.findall(text)):
        raise UnreadableFileError("it states no start. Export it again from MotionWare.")
    day, *clock = starts[-1]
    start, notes.device = start_time(day, *map(int, clock)), "".join(_SERIAL.findall(text)[:1])
    channels = {}
    for channel in text.split("<channel>")[1:]:
        fields = dict(reversed(re.findall(r"<(name|epoch|offset)>\s*([^<\s]{1,9})\s*<", channel)))
        data = re.search(r'<data encoding="text">([^<]*)(<?)', channel)
        name, length, offset = _CHANNELS.get(fields.get("name", "").lower()), fields.get("epoch"), fields.get("offset")
        if name and data and length and length.isdecimal() and (offset or "0").isdecimal():
            cells = re.split(r"\s*,\s*|\s+", data[1].strip(", \r\n\t"))
            if not data[2]:
                notes.repair("the file is cut off, and only its first part is read")
                cells.pop()
            times = epoch_times(start + int(offset or 0) * SECOND, len(cells), int(length))
            channels[name] = pd.Series(numbers(cells, notes), times)
    if "counts" not in channels:
        raise UnreadableFileError("it has no channel of motion as text. Export it as CSV in MotionWare.")
    rows = pd.DataFrame(channels).sort_index()
    yield on_device_clock(rows.index.to_numpy("int64"), {name: rows[name].to_numpy() for name in rows}, options, notes)
