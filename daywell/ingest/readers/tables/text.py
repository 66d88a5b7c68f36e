"""Delimited text in any encoding, read in blocks.

Each block goes to Arrow's parser with its columns typed. Only a block that fails there is read again as text,
and only one with ragged rows goes through Python's own parser.
"""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import pyarrow as pa
import pyarrow.csv as pa_csv

from daywell.core.encodings import decode_as, narrow_encoding, wide_encoding
from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers import limits
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.request import Notes
from daywell.ingest.readers.tables.changes import LaterHeaders, lack_an_inner_cell
from daywell.ingest.readers.tables.table import (
    SAMPLE_ROWS,
    Batch,
    Layout,
    Table,
    Wanted,
    filled_width,
    find_layout,
    is_comment,
    is_value,
    padded,
    text_batch,
)

NO_TABLE = "the file is no table, and no format that daywell reads. Save it as CSV with a header row, or as Parquet."
_BLOCK_BYTES, _THREAD_BYTES = 4 << 20, 1 << 20
_STEADY_ROWS = 5
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1B)])
_SHORTENED = "dropped {} rows that have become shorter than the header. Put them in a file with a header of their own"
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}


def text_table(file: File, notes: Notes, *, renamed: Sequence[str] = (), layout: Layout | None = None) -> Table:
    """``layout`` is for formats whose header is known. Its ``first_row`` counts lines."""
    lines = _first_lines(file, notes)
    try:
        delimiter, found, rows = _dialect(lines, renamed, layout)
    except csv.Error as error:
        raise UnreadableFileError(NO_TABLE) from error
    if layout is None and delimiter != ",":
        notes.warn(f"columns are separated by {_DELIMITERS[delimiter]}")
    body = [row for row in rows[found.first_row :] if row]
    skipped = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    list(islice(skipped, found.first_row))
    parser = _Parser(file, notes, delimiter, found.first_row if layout else skipped.line_num, found.header, body)
    name = "tsv" if delimiter == "\t" else "csv"
    return Table(name, found.header, padded(body, len(found.header)), parser.batches, delimiter)


def _first_lines(file: File, notes: Notes) -> list[str]:
    block = next(_text_blocks(file, notes, 1 << 17), b"")
    return list(islice(io.TextIOWrapper(io.BytesIO(block), "utf-8", "replace", newline=""), SAMPLE_ROWS))


def _dialect(lines: list[str], renamed: Sequence[str], layout: Layout | None) -> tuple[str, Layout, list[list[str]]]:
    """The delimiter under which most names are known, and then that under which rows are alike."""
    text = "".join(lines)
    if layout is None and len(content := text.encode()) - len(content.translate(None, _CONTROLS)) > 2 + len(text) / 100:
        raise UnreadableFileError(NO_TABLE)
    if text.lstrip().startswith(("<", "{")):
        raise UnreadableFileError(NO_TABLE)
    options: list[tuple[str, Layout, list[list[str]]]] = []
    long_lines = [line for line in lines if len(line) > limits.COLUMNS]
    for delimiter in [each for each in _DELIMITERS if each in text and each != " "] or [",", " "]:
        if delimiter != " " and any(line.count(delimiter) > limits.COLUMNS for line in long_lines):
            limits.check_columns(limits.COLUMNS + 1)
        skipped = layout.first_row if layout else 0
        rows = _sample_rows(["\n"] * skipped + lines[skipped:], delimiter, plain='"' not in text and " " not in text)
        if (found := layout or find_layout(rows, renamed)) is not None:
            options.append((delimiter, found, rows))
    if not options:
        raise UnreadableFileError(NO_TABLE)
    return max(options, key=lambda option: _fit(*option[1:])) if len(options) > 1 else options[0]


def _fit(layout: Layout, rows: list[list[str]]) -> tuple[int, bool]:
    body = [row for row in rows[layout.first_row :] if filled_width(row)]
    return layout.known_names, sum(len(row) > 1 for row in body) > len(body) / 2 or not body


def _sample_rows(lines: list[str], delimiter: str, *, plain: bool) -> list[list[str]]:
    """Lines without quotes and spaces need no parser, which takes nearly three times as long."""
    if not plain:
        return _rows(lines, delimiter)
    return [cells.split(delimiter) if (cells := line.rstrip("\r\n")) else [] for line in lines]


def _rows(lines: Sequence[str] | io.StringIO, delimiter: str) -> list[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), 2 * _BLOCK_BYTES))
    return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))


def _text_blocks(file: File, notes: Notes, size: int) -> Iterator[bytes]:
    """UTF-8, in whole lines. A line break inside quotes ends no block."""
    wide = wide_encoding(file.head)
    decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
    if wide:
        notes.warn(f"the text is {wide.upper()}")
    rest = b""
    with file.open() as stream:
        for number, block in enumerate(blocks(stream, size)):
            block = decoder.decode(block).encode() if decoder else block
            block = rest + block if number else block.removeprefix(codecs.BOM_UTF8)
            end = _line_end(block, len(block) - 1 if block.endswith(b"\r") else len(block))
            if b'"' in block and block.count(b'"', 0, end) % 2:
                outside = _line_end(block, block.rfind(b'"', 0, end))
                end = outside if outside and len(block) - outside < 1 << 16 else end
            _check_lines(block)
            block, rest = block[:end], block[end:]
            if block:
                yield _as_utf8(block, notes)
    rest = rest.rstrip(b"\0\x1a")  # What a logger that lost power leaves, and the old mark for the end of a file.
    if rest and not file.cut_off:
        yield _as_utf8(rest, notes)


def _line_end(block: bytes, before: int) -> int:
    feed = block.rfind(b"\n", 0, before)
    return max(feed, block.rfind(b"\r", feed + 1, before)) + 1


def _check_lines(block: bytes) -> None:
    start = 0
    while len(block) - start > limits.LINE_BYTES:
        if (end := _line_end(block, start + limits.LINE_BYTES)) <= start:
            raise limits.long_line()
        start = end


def _as_utf8(block: bytes, notes: Notes) -> bytes:
    if block.isascii():
        return block
    if (encoding := narrow_encoding(block)) != "utf-8":
        notes.warn(f"the text is not UTF-8, and is read as {encoding}. If letters look wrong, save it as UTF-8")
    return decode_as(block, encoding).encode()


def _in_one(column: pa.ChunkedArray) -> pa.Array:
    """Arrow would copy even a single chunk."""
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


class _Parser:
    def __init__(
        self, file: File, notes: Notes, delimiter: str, skipped_lines: int, header: list[str], sample: list[list[str]]
    ) -> None:
        self._file, self._notes, self._delimiter = file, notes, delimiter
        self._skipped_lines, self._header, self._named = skipped_lines, header, len(header)
        self._width = Counter(map(len, sample)).most_common(1)[0][0] if sample else len(header)
        self._whole = [row for row in sample if len(row) == len(header)]
        self._decimal = "."
        self._full_rows = 0

    def batches(self, wanted: Wanted) -> Iterator[Batch]:
        skip, ragged, rows, held = self._skipped_lines, 0, 0, b""
        headers = LaterHeaders(self._header, self._delimiter, self._notes)
        for block in _text_blocks(self._file, self._notes, _BLOCK_BYTES):
            if skip:
                skipped = list(islice(re.finditer(rb"\r\n?|\n|\Z", block), skip))
                block, skip = block[skipped[-1].end() :], 0
            try:
                block = headers.rearranged(block)
            except csv.Error as error:
                raise UnreadableFileError(NO_TABLE) from error
            if len(block) < 1 << 12 and not block.endswith((b"\n", b"\r")):
                block = self._unless_cut_off(block)
            # A last line without its line break joins the block before it, where its neighbours can explain it.
            if len(held) + len(block) < _BLOCK_BYTES // 2:
                held += block
                continue
            batch, dropped = self._parse(held + block, wanted)
            held, ragged, rows = b"", ragged + dropped, rows + len(next(iter(batch.values())))
            yield batch
        if held.strip():
            batch, dropped = self._parse(held, wanted)
            ragged, rows = ragged + dropped, rows + len(next(iter(batch.values())))
            if ragged <= rows:
                yield batch
        if ragged > rows:
            raise UnreadableFileError(
                "its rows have more cells than its header. If its numbers have decimal commas, save it with "
                "semicolons between the columns."
            )
        if ragged:
            self._notes.repair(f"dropped {ragged:,} rows that have more cells than the header")

    def _unless_cut_off(self, line: bytes) -> bytes:
        cells = line.decode().split(self._delimiter)
        if len(cells) < min(self._width, self._named) and is_value(cells[0]) and self._delimiter != " ":
            self._notes.repair("dropped the last row, which is cut off")
            return b""
        return line

    def _parse(self, block: bytes, wanted: Wanted) -> tuple[Batch, int]:
        if max(wanted) < self._width and self._delimiter != " " and (self._width >= self._named or not self._whole):
            # Cells past the header must be empty, or else the columns are not the ones that it names.
            typed = {**wanted, **dict.fromkeys(range(self._named, self._width), pa.null())}
            marks = "." if self._delimiter == "," else ".," if self._decimal == "." else ",."
            attempts = [(typed, mark) for mark in marks] if set(wanted.values()) != {pa.string()} else []
            for types, mark in [*attempts, (typed | dict.fromkeys(wanted, pa.string()), self._decimal)]:
                with suppress(pa.ArrowInvalid):
                    table = self._arrow(block, types, mark)
                    if (mark, self._decimal) == (",", "."):
                        self._notes.warn("numbers have decimal commas")
                    self._decimal = mark
                    self._full_rows += len(table) * (self._width >= self._named)
                    return {place: _in_one(table[str(place)]) for place in wanted}, 0
        try:
            rows = _rows(io.StringIO(block.decode(), newline=""), self._delimiter)
        except csv.Error as error:
            raise UnreadableFileError(NO_TABLE) from error
        if block.count(b'"') % 2 and any(cell.count("\n") > 1 for row in rows for cell in row):
            raise UnreadableFileError("a quotation mark is never closed, and hides the rows after it. Remove it.")
        fitting = [
            row for row in rows if len(row) <= self._named or filled_width(row) <= self._named or is_comment(row)
        ]
        kept = self._unless_shortened([row for row in fitting if filled_width(row) and not is_comment(row)], wanted)
        return text_batch(padded(kept, self._named), wanted), len(rows) - len(fitting)

    def _unless_shortened(self, rows: list[list[str]], wanted: Wanted) -> list[list[str]]:
        """Some programs leave out a row's last cells if they are empty. But when all rows from some point on are short,
        a column was dropped, and nothing says which. Nor are rows read whose numbers fit the columns to their right."""
        for length in {len(row) for row in rows} if self._whole and len(wanted) > 1 else ():
            if 1 < length < self._named:
                short = [row for row in rows if len(row) == length]
                if lack_an_inner_cell(short, self._whole):
                    self._notes.tally(_SHORTENED, len(short))
                    rows = [row for row in rows if len(row) != length]
        if len(wanted) < 2 or max(wanted) < self._named - 1:  # Only names, or nothing in the last column, is asked for.
            last_full = len(rows)
        else:
            last_full = next((at for at in range(len(rows), 0, -1) if len(rows[at - 1]) >= self._named), 0)
        full = sum(len(row) >= self._named for row in rows[:last_full])
        self._full_rows += full
        if self._full_rows < _STEADY_ROWS or len(wanted) < 2:
            return rows
        if len(rows) - last_full >= _STEADY_ROWS and full == last_full:
            self._notes.tally(_SHORTENED, len(rows) - last_full)
            return rows[:last_full]
        if any(1 < len(row) < self._named and is_value(row[0]) for row in rows):
            self._notes.caution("some rows are shorter than the header, and are read as if their last cells were empty")
        return rows

    def _arrow(self, block: bytes, types: Wanted, decimal: str) -> pa.Table:
        quoted = b'"' in block
        # Arrow's threads may let go of the block late. Were it Python's, that could abort a process that is ending.
        content = pa.allocate_buffer(len(block))
        memoryview(content).cast("B")[:] = block
        table = pa_csv.read_csv(
            content,
            pa_csv.ReadOptions(
                column_names=[str(place) for place in range(self._width)],
                block_size=_THREAD_BYTES,
                use_threads=len(block) > _THREAD_BYTES,
            ),
            pa_csv.ParseOptions(delimiter=self._delimiter, newlines_in_values=quoted),
            pa_csv.ConvertOptions(
                check_utf8=False,
                column_types={str(place): kind for place, kind in types.items()},
                include_columns=[str(place) for place in types],
                decimal_point=decimal,
            ),
        )
        if quoted and block.count(b'"') % 2:
            raise pa.ArrowInvalid("a quotation mark may be open")
        return table
