"""Bounds on input, all far above what real studies bring. ``docs/formats.md`` lists them."""

from daywell.core.errors import UnreadableFileError

LINE_BYTES = 1 << 20
COLUMNS = 10_000
ARCHIVE_NESTING = 3
ARCHIVE_MEMBERS = 200_000
DOCUMENT_NESTING = 32
UNPACKED_BYTES = 100 << 30
PACKING_RATIO = 600
"""Applies to what unpacks to more than ``IN_MEMORY_BYTES``."""
IN_MEMORY_BYTES = 256 << 20
"""For JSON, which is parsed whole."""
WORKBOOK_BYTES = 1 << 30
WORKBOOK_CELLS = 30_000_000
SIGNAL_SPAN_YEARS = 5
TABLE_SPAN_YEARS = 30
ROWS_AT_ONE_TIME = 1_000_000


def exceeded(what: str, limit: str, cure: str = "Check that it is the right file, or split it.") -> UnreadableFileError:
    return UnreadableFileError(f"{what} is past the limit of {limit}. {cure}")


def check_unpacked(size: int, packed: int) -> None:
    if size > UNPACKED_BYTES:
        raise exceeded("its unpacked size", f"{UNPACKED_BYTES >> 30} GB")
    if size > max(IN_MEMORY_BYTES, packed * PACKING_RATIO):
        raise exceeded(
            "its unpacked size", f"{PACKING_RATIO} times the packed size", "If it is a true recording, unpack it first."
        )


def check_columns(count: int) -> None:
    if count > COLUMNS:
        raise exceeded("the number of its columns", f"{COLUMNS:,}")


def long_line() -> UnreadableFileError:
    return exceeded("the length of a line", f"{LINE_BYTES >> 20} MB")


def check_members(count: int) -> None:
    if count > ARCHIVE_MEMBERS:
        raise exceeded("the number of files in the archive", f"{ARCHIVE_MEMBERS:,}")
