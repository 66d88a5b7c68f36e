"""A table before its columns have a meaning, and how to find where it begins."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

import pyarrow as pa

from daywell.ingest.readers import limits
from daywell.ingest.readers.tables.names import Name, is_unit

Batch = dict[int, pa.Array]
Wanted = Mapping[int, pa.DataType]
SAMPLE_ROWS = 300

_STREAK = 30
"""After so many full rows of values, no header is looked for."""
_PLAIN_VALUES = re.compile(r"(?:[0-9][0-9.,:/TZ+\- ]{0,58}\0)+")
_VALUE = re.compile(r"[-+−(]?[.,]?\d[\d\s.,:/TZ+\-]*([eE][-+]?\d+|[APap][Mm])?\)?$|.*\d\d?:\d\d|.*\b(19|20)\d\d$")


@dataclass(frozen=True)
class Table:
    format: str
    header: list[str]
    """Empty names where the table has no header."""
    sample: list[list[str]]
    """The first rows, as text, each as wide as the header."""
    batches: Callable[[Wanted], Iterator[Batch]]
    """Reads some columns from the start. Each comes in the type asked for if that was easy, and else as it is."""
    delimiter: str = ","

    def values(self, place: int, most: int | None = None) -> list[str]:
        """A column's first cells that hold something."""
        return list(islice(filter(None, (row[place].strip() for row in self.sample)), most))


@dataclass(frozen=True)
class Layout:
    header: list[str]
    first_row: int
    known_names: int = 0


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a time, and so not like the name of a column."""
    return len(cell) < 60 and bool(_VALUE.match(cell.strip()))


def is_comment(row: Sequence[str]) -> bool:
    return bool(row) and row[0].startswith(("#", ";", "//"))


def filled_width(row: Sequence[str]) -> int:
    if row and row[-1].strip():
        return len(row)
    return next((place for place in range(len(row), 0, -1) if row[place - 1].strip()), 0)


def find_layout(rows: Sequence[Sequence[str]], renamed: Sequence[str] = ()) -> Layout | None:
    """The header is the row that names most columns that we know, or else the last row of words above the values."""
    limits.check_columns(max(map(len, rows), default=0))
    if _alike(rows[1:]):
        rows = rows[: _STREAK + 2]  # The rest could change nothing.
    valued = list(map(_has_values, rows))
    widths = Counter(filled_width(row) for row, has in zip(rows, valued, strict=True) if has)
    width = widths.most_common(1)[0][0] if widths else 1
    theirs = {name.strip().lower() for name in renamed}
    best: Layout | None = None
    streak, best_rank = 0, (-1, False)
    for number, row in enumerate(rows):
        streak = streak + 1 if valued[number] and filled_width(row) >= width else 0
        if streak > _STREAK:
            break
        if not filled_width(row) or any(is_value(cell.strip()) for cell in row[:2]):
            continue
        cells = [cell.strip() for cell in row]
        known = sum(Name(cell).is_known or cell.lower() in theirs for cell in cells[:200])
        if known < 2 and (valued[number] or filled_width(row) < width - (width > 3)):
            continue
        rank = known, any(Name(cell).is_time for cell in cells[:200])
        above_values = best is not None and not any(valued[best.first_row : number]) and not _is_units(cells)
        if rank > best_rank or (rank == best_rank and above_values):
            best, best_rank = Layout([cells[0].lstrip("#;/ "), *cells[1:]], number + 1, known), rank
    if best is None or (not best.known_names and not all(best.header[1:width])):
        first = next((n for n, row in enumerate(rows) if valued[n] and filled_width(row) == width), None)
        return None if first is None else Layout([""] * width, first)
    if best.first_row < len(rows) and _is_units(units := rows[best.first_row]):
        units = [*(unit.strip(" ()[]") for unit in units), *[""] * len(best.header)]
        header = [f"{name} [{unit}]" if unit else name for name, unit in zip(best.header, units, strict=False)]
        return Layout(header, best.first_row + 1, best.known_names)
    return best


def _alike(rows: Sequence[Sequence[str]]) -> bool:
    """Whether all are as wide, begin with a plain number or time, and end in something."""
    if len(set(map(len, rows))) != 1 or not rows[0]:
        return False
    firsts = "\0".join(map(itemgetter(0), rows)) + "\0"
    whole = firsts.count("\0") == len(rows) and all(map(str.strip, map(itemgetter(-1), rows)))
    return whole and bool(_PLAIN_VALUES.fullmatch(firsts))


def _has_values(row: Sequence[str]) -> bool:
    if row and row[0][:1].isdigit() and is_value(row[0]):  # As nearly every row begins.
        return True
    return any(map(is_value, row[:50])) and not is_comment(row)


def _is_units(row: Sequence[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    return not any(map(is_value, cells)) and 2 * sum(map(is_unit, cells)) >= len(cells) > 0


def padded(rows: Sequence[list[str]], width: int) -> list[list[str]]:
    """The rows that hold something, each with ``width`` cells."""
    return [
        row if len(row) == width else [*row[:width], *[""] * (width - len(row))]
        for row in rows
        if (row and row[0][:1].isdigit()) or (filled_width(row) and not is_comment(row))
    ]


def text_batch(rows: Sequence[Sequence[str]], wanted: Wanted) -> Batch:
    return {place: pa.array([row[place] for row in rows], pa.string()) for place in wanted}
