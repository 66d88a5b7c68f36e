"""GENEActiv: ``.bin``, which is text with pages of 300 samples in hexadecimal, and the CSV that its software writes."""

import re
from binascii import unhexlify
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from daywell.core.clock import HOUR, MINUTE
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.devices.blocks import sample_times
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.table import Layout
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.timing import Origin
from daywell.ingest.readers.times import wall_time

_PAGE_MARK = b"Recorded Data"
_PAGE_DIGITS = 300 * 12
_PAGE = re.compile(
    rb"Page Time:(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d):(\d\d)[:.](\d{3}).*?Temperature:(-?\d+[.,]?\d*)?"
    rb".*?Measurement Frequency:(\d+[.,]?\d*)[^\r\n]*\s+",
    re.DOTALL,
)
_CSV_ROW = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)[:.]\d{3}[,;]")
_CSV_COLUMNS = ("time", "x [g]", "y [g]", "z [g]", "light", "button", "temperature")


class _Page(NamedTuple):
    wall: int
    rate_hz: float
    celsius: float
    samples: bytes


def recognises(file: File) -> bool:
    return bool(re.match(r"Device Identity\s.{0,200}?GENE|Device Type[,;]\s*GENE", file.head_text, re.DOTALL))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.device = _field(file, "Device Unique Serial Code")
    return (_read_bin if file.head_text.startswith("Device Identity") else _read_csv)(file, options, notes)


def _read_csv(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "geneactiv_csv"
    rows = ((number, line) for number, line in enumerate(file.head_text.split("\n")) if _CSV_ROW.match(line))
    number, line = next(rows, (0, ""))
    try:
        first = wall_time(datetime.fromisoformat(line[:19]))
    except ValueError:
        raise UnreadableFileError("no samples follow its GENEActiv header. Export it again.") from None
    width = line.count(line[23]) + 1
    header = [*_CSV_COLUMNS, *[""] * width][: max(4, width)]
    origin = Origin(offset=device_offset(first, options, notes, stated=_stated_offset(file)))
    table = text_table(file, notes, layout=Layout(header, number))
    yield from read_table(
        table, file.name, replace(options, kind="accelerometer", unit=None, columns={}), notes, origin
    )


def _read_bin(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "geneactiv_bin"
    try:
        scales = {
            axis: (100 / int(_field(file, f"{axis} gain")), int(_field(file, f"{axis} offset")) / 100) for axis in "xyz"
        }
        lux = int(_field(file, "Lux") or 0) / (int(_field(file, "Volts") or 1) or 1)
    except (ValueError, ZeroDivisionError):
        raise UnreadableFileError("its header has no readable calibration. Extract it from the device again.") from None
    minutes, offset = Minutes(), None
    for pages, following in pairwise(chain(filter(None, _pages(file, notes)), [None])):
        assert pages is not None
        if offset is None:
            offset = device_offset(pages[0].wall, options, notes, stated=_stated_offset(file))
        walls, rates, celsius, samples = zip(*pages, strict=True)
        starts, counts = np.array(walls) - offset, np.array([len(each) // 6 for each in samples])
        time = sample_times(starts, counts, np.array(rates), following[0].wall - offset if following else None)
        # Each sample is three signed values of twelve bits, ten bits of light, the button and a spare bit.
        a, b, c = np.frombuffer(b"".join(samples), ">i2").reshape(-1, 3).T.astype(np.int16, order="C")
        raw = {"x": a >> 4, "y": a << 12 >> 4 | b >> 8 & 0xFF, "z": b << 8 >> 4 | c >> 12 & 0xF}
        axes = {axis: (raw[axis].astype(np.float32) - zero) * gain for axis, (gain, zero) in scales.items()}
        yield Recording("accelerometer", time, axes)
        light = np.add.reduceat(c >> 2 & 0x3FF, np.cumsum(counts) - counts, dtype=np.int32) / counts * lux
        minutes.add(starts, temperature=np.array(celsius), light=light)
    yield from minutes.means()


def _pages(file: File, notes: Notes) -> Iterator[list[_Page]]:
    rest, header = b"", True
    with file.open() as stream:
        for block in chain(blocks(stream, 4 << 20), [_PAGE_MARK]):
            *texts, rest = (rest + block).split(_PAGE_MARK)
            if len(rest) > limits.LINE_BYTES:
                raise limits.long_line()
            if header and texts:
                texts, header = texts[1:], False
            pages = [page for text in texts if (page := _page(text))]
            notes.tally("dropped {} damaged pages", len(texts) - len(pages))
            notes.tally(
                "kept the whole samples of {} cut-off pages",
                sum(len(page.samples) < 1800 for page in pages),
            )
            yield pages


def _page(text: bytes) -> _Page | None:
    if not (found := _PAGE.search(text, 0, 600)):
        return None
    digits = text[found.end() :].rstrip(b"\r\n\0 ")
    try:
        year, month, day, hour, minute, second, milli = map(int, found.groups()[:7])
        wall = wall_time(datetime(year, month, day, hour, minute, second, milli * 1000))
        samples = unhexlify(digits[: min(len(digits) // 12 * 12, _PAGE_DIGITS)])
    except ValueError:
        return None
    celsius, rate = (float((number or b"nan").replace(b",", b".")) for number in found.groups()[7:])
    # A short page that has its line end lost digits somewhere within, and the samples after them are out of step.
    aligned = len(digits) % 12 == 0 or not text.endswith(b"\n")
    return (
        _Page(wall, rate, celsius, samples)
        if samples and aligned and 1 <= rate <= 2000 and 1900 < year < 2200
        else None
    )


def _field(file: File, name: str) -> str:
    found = re.search(rf"^{name}[:,;](.{{0,40}})", file.head_text, re.MULTILINE)
    return found[1].strip(" \0,;") if found else ""


def _stated_offset(file: File) -> int | None:
    if not (found := re.match(r"GMT ?([-+]?)(\d\d?)(?::(\d\d))?", _field(file, "Time Zone"))):
        return None
    return (int(found[2]) * HOUR + int(found[3] or 0) * MINUTE) * (-1 if found[1] == "-" else 1)
