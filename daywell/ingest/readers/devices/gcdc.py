"""Loggers by Gulf Coast Data Concepts: header lines that start with ``;``, then seconds and raw counts."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from math import radians

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.table import Layout
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.timing import Origin
from daywell.ingest.readers.times import wall_time

_USUAL_COUNTS_PER_G = np.array([1, 340, 1024, 2048, 4096, 5440, 6554, 8192, 13108, 16384])


def recognises(file: File) -> bool:
    return file.head_text.startswith(";Title") and bool(re.search("gcdataconcepts|;Start_time", file.head_text[:500]))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "gcdc_csv"
    lines = file.head_text.split("\n")
    count = next((number for number, line in enumerate(lines) if not line.startswith(";")), len(lines))
    head = "\n".join(lines[:count])
    start = re.search(r";Start_time, *([\d-]+), *([\d:.]+)", head)
    try:
        wall = wall_time(datetime.fromisoformat(" ".join(start.groups()) if start else ""))
        if not 0 <= wall < 7e9 * SECOND:
            raise ValueError
    except ValueError:
        raise UnreadableFileError("its header has no readable Start_time. Copy it again from the logger.") from None
    notes.device = "".join(re.findall(r"SN: ?(\w+)", head)[:1])
    named = re.search(r"^;(?:Headers, *)?time *, *(Ax.*)", head, re.IGNORECASE | re.MULTILINE)
    names = ["time [s]", *(name.strip() for name in (named[1] if named else "Ax,Ay,Az").split(","))]
    gyroscope = _stated(head, "Gyro") or (1000 if "mdps" in head else None)
    # The counts pass through the table reader as they are, and are scaled here.
    header = [
        f"{name} [rad/s]" if gyroscope and name[:1] == "G" else name if name[:1] in "At" else "" for name in names
    ]
    offset = device_offset(wall, options, notes)
    own = replace(options, kind="accelerometer", unit="g", columns={}, utc_is_local=True)
    said = Notes()
    scales = {"gyroscope": radians(1 / (gyroscope or 1))}
    table = text_table(file, notes, layout=Layout(header, count))
    for chunk in read_table(table, file.name, own, said, Origin(wall - offset, offset)):
        if chunk.kind not in scales and len(chunk):
            scales[chunk.kind] = 1 / _counts_per_g(head, chunk, notes)
        yield replace(chunk, channels={name: each * scales.get(chunk.kind, 1) for name, each in chunk.channels.items()})
    notes.repairs += said.repairs


def _stated(head: str, sensor: str) -> int | None:
    found = re.search(rf"^;{sensor}, *\d+, *([1-9]\d{{0,5}}),", head, re.MULTILINE)
    return int(found[1]) if found else None


def _counts_per_g(head: str, chunk: Recording, notes: Notes) -> float:
    """Newer loggers state it. For the others it depends on model, gain and firmware, and gravity shows it."""
    if stated := _stated(head, "Accel") or (1000 if re.search(r"Units, *mG", head) else None):
        return stated
    size = np.linalg.norm(chunk.matrix().astype(float), axis=0)
    size = size[np.isfinite(size) & (size > 0)]
    errors = np.abs(np.log((np.median(size) if len(size) else 1) / _USUAL_COUNTS_PER_G))
    counts = int(_USUAL_COUNTS_PER_G[errors.argmin()])
    if re.search(r"\bX2-", head) and errors.min() < 0.5:
        counts = 13108 if re.search(r";Gain, *high", head, re.IGNORECASE) else 6554
    elif re.search(r"\bX16-(1D|1E|4|5|mini)", head) and counts != 1024:
        counts = 2048
    elif errors.min() > 0.2:
        raise UnreadableFileError("its header does not say how many counts make one g. Convert it to a table in g.")
    notes.warn(f"{counts} counts are taken as one g, judging by the model and by gravity")
    return counts
