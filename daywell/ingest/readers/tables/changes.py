"""A table whose columns change on the way: under a second header, or with none."""

import csv
import io
import re
from collections.abc import Sequence

import numpy as np

from daywell.ingest.readers.request import Notes
from daywell.ingest.readers.tables.table import is_value

_ENOUGH_ROWS = 200
_CLEARLY_BETTER = np.log(2)


class LaterHeaders:
    """Files that were joined keep their headers. Rows under another one are put in the first one's order."""

    def __init__(self, header: Sequence[str], delimiter: str, notes: Notes) -> None:
        self._header, self._delimiter, self._notes = [name.strip() for name in header], delimiter, notes
        self._places: list[int | None] | None = None
        name, ends = re.escape(self._header[0].encode()), re.escape(delimiter.encode())
        self._first_name = re.compile(name + rb'"?[\r\n' + ends + b"]") if name and delimiter != " " else None

    def rearranged(self, block: bytes) -> bytes:
        parts, start = [], 0
        for found in self._first_name.finditer(block) if self._first_name else ():
            first, last = block.rfind(b"\n", 0, found.start()) + 1, block.find(b"\n", found.start()) + 1
            if first >= start and 0 < last - first < 20_000 and (names := self._names(block[first:last])):
                parts.append(self._in_order(block[start:first]))
                start = last
                places = [names.index(name) if name in names else None for name in self._header]
                self._places = None if names == self._header else places
                if self._places:
                    self._notes.repair("its header changes on the way, and only the first one's columns are read")
        return b"".join([*parts, self._in_order(block[start:])])

    def _names(self, line: bytes) -> list[str]:
        names = [cell.strip('" \r\n\ufeff') for cell in line.decode().split(self._delimiter)]
        shared = len(set(filter(None, names)) & set(self._header))
        return names if shared > 1 and not any(map(is_value, set(names) - set(self._header))) else []

    def _in_order(self, lines: bytes) -> bytes:
        if self._places is None:
            return lines
        writer = csv.writer(text := io.StringIO(), delimiter=self._delimiter, lineterminator="\n")
        for row in csv.reader(io.StringIO(lines.decode(), newline=""), delimiter=self._delimiter):
            writer.writerow("" if at is None or at >= len(row) else row[at] for at in self._places)
        return text.getvalue().encode()


def lack_an_inner_cell(short: Sequence[Sequence[str]], whole: Sequence[Sequence[str]]) -> bool:
    """Whether rows of one length are, by the size of their numbers, missing another cell than their last."""
    width, lacking = len(short[0]), len(whole[0]) - len(short[0])
    own, usual = _sizes(short, width), _sizes(whole, width + lacking)
    misfits = [np.nansum(np.abs(own - np.delete(usual, range(at, at + lacking)))) for at in range(1, width + 1)]
    return bool(misfits[-1] > min(misfits) + _CLEARLY_BETTER)


def _sizes(rows: Sequence[Sequence[str]], width: int) -> np.ndarray:
    """The mean logarithm of each column's numbers."""
    rows, sizes = rows[:: len(rows) // _ENOUGH_ROWS + 1], np.full(width, np.nan)
    for place in range(width):
        cells = (row[place].strip().replace(",", ".") for row in rows)
        if numbers := [float(cell) for cell in cells if re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]*)?", cell)]:
            sizes[place] = np.mean(np.log1p(np.abs(numbers)))
    return sizes
