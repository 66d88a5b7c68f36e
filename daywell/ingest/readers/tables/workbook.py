"""Excel workbooks."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from itertools import islice
from typing import IO, Any

from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers import limits
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.request import Notes
from daywell.ingest.readers.tables.table import (
    SAMPLE_ROWS,
    Batch,
    Layout,
    Table,
    Wanted,
    find_layout,
    padded,
    text_batch,
)

_CELL = re.compile(rb"""\br=["']([A-Za-z]+)(\d+)""")


def workbook_table(stream: IO[bytes], members: dict[str, File], notes: Notes, renamed: Sequence[str]) -> Table:
    """The sheet whose header has most names that we know."""
    _check_size(members)
    sheets = [
        (name, sheet, layout, rows)
        for name, sheet in _sheets(stream)
        if (layout := find_layout(rows := list(islice(_rows(sheet), SAMPLE_ROWS)), renamed))
    ]
    if not sheets:
        raise UnreadableFileError("no sheet of the workbook holds a table. Give it a header row and rows of values.")
    name, sheet, layout, rows = max(
        sheets, key=lambda found: (found[2].known_names, found[1].height > found[2].first_row)
    )
    if others := [other[0] for other in sheets if other[0] != name and other[2].known_names >= 2]:
        notes.repair(f"read only the sheet {name}, not {', '.join(others)}. Save each as a file of its own")
    return _table(sheet, layout, rows)


def _table(sheet: Any, layout: Layout, first_rows: list[list[str]]) -> Table:
    def batches(wanted: Wanted) -> Iterator[Batch]:
        rows = islice(_rows(sheet), layout.first_row, None)
        while some := list(islice(rows, 50_000)):
            yield text_batch(padded(some, len(layout.header)), wanted)

    return Table("xlsx", layout.header, padded(first_rows[layout.first_row :], len(layout.header)), batches)


def _sheets(stream: IO[bytes]) -> list[tuple[str, Any]]:
    from python_calamine import CalamineError, CalamineWorkbook

    stream.seek(0)
    try:
        workbook = CalamineWorkbook.from_filelike(stream)
        sheets = [(name, workbook.get_sheet_by_name(name)) for name in workbook.sheet_names]
    except (CalamineError, OSError) as error:
        raise UnreadableFileError(f"the workbook is damaged ({error}). Save it again, or as CSV.") from error
    return [(name, sheet) for name, sheet in sheets if sheet.height]


def _rows(sheet: Any) -> Iterator[list[str]]:
    return ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _text(cell: object) -> str:
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    # With an exponent, 1.234 cannot be taken for a thousand and more.
    return f"{cell}e0" if isinstance(cell, float) and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", str(cell)) else str(cell)


def _check_size(members: dict[str, File]) -> None:
    """A sheet is held whole, as a rectangle, so one far cell could ask for all memory."""
    size = cells = 0
    for member in members.values():
        rows = columns = 0
        with member.open() as stream:
            tail = b""
            for block in blocks(stream, 1 << 22):
                if (size := size + len(block)) > limits.WORKBOOK_BYTES:
                    raise limits.exceeded("the workbook's unpacked size", "1 GB", "Save it as CSV.")
                if b"<!ENTITY" in (block := tail + block):
                    raise UnreadableFileError("it declares XML entities, which are never expanded. Save it as CSV.")
                if found := _CELL.findall(block):
                    letters, numbers = zip(*found, strict=True)
                    rows = max(rows, *(int(number[:12]) for number in set(numbers)))
                    columns = max(columns, *map(_column_number, set(letters)))
                tail = block[-32:]
        if (cells := cells + rows * columns) > limits.WORKBOOK_CELLS:
            raise limits.exceeded("the workbook's size", f"{limits.WORKBOOK_CELLS:,} cells", "Save it as CSV.")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8].upper())))
