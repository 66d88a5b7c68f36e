"""Actiware's CSV export, in any of its languages: properties and statistics, then a last table of epochs."""

import csv
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from daywell.core.clock import HOUR, MINUTE, SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.devices.epochs import numbers, on_device_clock
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.dates import Dates
from daywell.ingest.readers.tables.stamps import split_stamps
from daywell.ingest.readers.times import DAY, MISSING, plausible

_COLUMNS = {
    "date": r"(date|datum|data|fecha)$",
    "time": r"(time|heure|zeit|uhrzeit|tijd|ora|hora)$",
    "line": r"(line|ligne|zeile|lijn|regel|linea|línea|linha)$",
    "counts": r"a[ckt]?tivi(ty|té|tät|teit|tà|dad|dade)$",
    "off_wrist": r".*(wrist|poignet|handgelenk|pols|muñeca|pulso)",
    "light": r"(white light|lumière blanche|wei(ß|ss)es licht|wit licht|luce bianca|luz b[lr]anca)",
    "awake": r"(sleep|sommeil|schlaf|slapen|sonno|sueño|sono) ?/",
    "interval": r".*interval",
}
_REST = re.compile(r"(?i)rest|repos|ruhe|rust|riposo|descanso|repouso")
"""Anywhere in the status: sleep within a rest is ``REST-S`` in English, but ``S-REPOS`` in French."""
_OFFSET = re.compile(r'^[^\n]{0,60}?[,;\t]"?=?"?([-+])(\d\d?):(\d\d)"*[,;\t]', re.MULTILINE)
_DATE = re.compile(r"\b\d\d?[-/.]\d\d?[-/.]\d{4}\b")


def recognises(file: File) -> bool:
    return "actiware" in re.sub(r"^sep=.\n", "", file.head_text[:100]).partition("\n")[0].lower()


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format, lines = "actiware_csv", file.whole_text().splitlines()
    first, delimiter, places = _header(lines)
    rows = [row for line in lines[first + 1 :] if any(row := _cells(line, delimiter))]
    whole = [row for row in rows if len(row) > max(places.values())]
    notes.tally("dropped {} rows that do not match their header", len(rows) - len(whole))
    if not whole:
        raise UnreadableFileError("it holds no epochs. Export it again.")
    cells = {name: [row[place].strip() for row in whole] for name, place in places.items()}
    properties = "\n".join(lines[: min(first, 60)])
    wall = _times(cells, _DATE.findall(properties), file.name, options, notes)
    channels: dict[str, np.ndarray] = {
        name: numbers(cells[name], notes) for name in ("counts", "light") if name in cells
    }
    resting = np.array([bool(_REST.search(cell)) for cell in cells.get("interval", [])])
    if "awake" in cells and resting.any():  # Any still epoch is scored as sleep, so only rest intervals count.
        awake = numbers(cells["awake"], notes)
        # A night for which nobody set a rest interval is not a sleepless one, and is left to the counts.
        scored = np.isin(wall // DAY, wall[resting & (wall % DAY < 18 * HOUR)] // DAY) | (wall // DAY == wall[0] // DAY)
        channels["asleep"] = np.where(np.isnan(awake) | ~scored, np.nan, resting & (awake == 0))
    if "off_wrist" in cells:
        off = numbers(cells["off_wrist"], notes) == 1
        channels = {name: np.where(off, np.nan, values) for name, values in channels.items()}
    zone = _OFFSET.search(properties)
    stated = (int(zone[2]) * HOUR + int(zone[3]) * MINUTE) * (-1 if zone[1] == "-" else 1) if zone else None
    known = wall != MISSING
    notes.tally("dropped {} rows without a readable time", np.sum(~known))
    yield on_device_clock(wall[known], {name: each[known] for name, each in channels.items()}, options, notes, stated)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter), [])
    except csv.Error:
        return []


def _header(lines: list[str]) -> tuple[int, str, dict[str, int]]:
    """The line, the delimiter, and where each column is."""
    for number, line in enumerate(lines):
        if not line.lstrip('"')[:1].isalpha():
            continue
        delimiter = max(",;\t", key=line.count)
        names = [name.strip().lower() for name in _cells(line, delimiter)]
        found = [(role, at) for at, name in enumerate(names) for role in _COLUMNS if re.match(_COLUMNS[role], name)]
        if {"date", "time", "counts"} <= (places := dict(reversed(found))).keys():
            return number, delimiter, places
    raise UnreadableFileError("it has no table of epochs. In Actiware, export it with the epoch-by-epoch data.")


def _times(cells: dict[str, list[str]], others: list[str], name: str, options: ReadOptions, notes: Notes) -> np.ndarray:
    """By the line numbers, since later epochs may be shown in summer time, and spreadsheets drop seconds."""
    texts = [f"{day} {clock}" for day, clock in zip(cells["date"], cells["time"], strict=True)]
    stamps = split_stamps(pa.array(texts, pa.string()), {})
    midnight = Dates(name, options, notes, lambda: [others], steady=True).midnights(stamps.dates)[stamps.date_index]
    wall = np.where((midnight != MISSING) & (stamps.clock >= 0), midnight + stamps.clock, MISSING)
    known = plausible(wall)
    if "line" not in cells or known.sum() < 9:
        return wall
    line = numbers(cells["line"], Notes())
    shown, number = wall[known], line[known]
    with np.errstate(all="ignore"):
        lengths = (shown[8:] - shown[:-8]) / (number[8:] - number[:-8])
    if not np.isfinite(lengths).any():
        return wall
    length = np.rint(np.median(lengths[np.isfinite(lengths)]) / SECOND) * SECOND
    elapsed = (number - number[0]) * length
    # A greater difference is no change of the clocks, but a wrong number or a break in the recording.
    steady = np.abs(shown - shown[0] - elapsed) < HOUR + 2 * MINUTE
    wall[known] = np.where(steady, shown[0] + np.where(steady, elapsed, 0).astype(np.int64), shown)
    return wall
