"""How an app's export is described: which tables it has, and what their columns are in the catalogue's terms.

A column is named as the app writes it, whatever its case and punctuation, with ``|`` between the names that it has
in other years and languages. In JSON, ``a.b`` is the key ``b`` within ``a``.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from daywell.params.sensors import DateOrder


@dataclass(frozen=True)
class Column:
    """Zeros, dashes and empty cells are no reading."""

    names: str
    """With `` + `` between columns that add up to the measure. A third may be empty, as REM is on older devices."""
    unit: str = ""
    """One that the measure's entry converts from, unless it is the measure's own."""
    signed: bool = False
    """Whether it is a distance from a baseline, so that zero is a reading."""


@dataclass(frozen=True)
class Layout:
    rows: Literal["days", "sleeps", "moments", "readings"]
    """A row is a day's figures, one sleep, a value that becomes part of a minute, or a spot reading."""
    time: str
    """A day's date, a sleep's end, or a reading's time."""
    measures: Mapping[str, Column | str]
    marks: tuple[str, ...] = ()
    """Columns that only this table has. Without any, a table fits only if it has no columns but the layout's."""
    named: str = ""
    """A pattern that ``folder/file`` must hold."""
    start: str = ""
    """A sleep's start."""
    offset: str = ""
    """The offset from UTC of times that have none."""
    utc: bool = False
    """Whether times without an offset are UTC, and not local."""
    date_order: DateOrder | None = None
    source: str = ""
    """The device that a row is from. A day is taken from one device."""
    merged_source: str = ""
    """The ``source`` of rows in which the app has merged its devices."""
    skip: Mapping[str, str] = field(default_factory=dict)
    """For a column, the pattern of cells whose rows are left out."""
    naps: Mapping[str, str] = field(default_factory=dict)
    """The same, for the sleeps that the app calls naps."""
    span_as: str = ""
    """The measure that the minutes from ``start`` to ``time`` are. Its ``sleep_efficiency`` of them is sleep."""
    stand_in: bool = False
    """Whether its measures are defined otherwise, and so count only if no other table has them on any day."""
    free_tail: bool = False
    """Whether the last column is badly quoted, and so may spill over into further cells."""
    off: str = ""
    """The time for which the device was not worn. A day with more of it than of ``worn_awake`` has no steps."""
    worn_awake: str = ""
    """With `` + `` between its columns, which have the unit of ``off``."""
    refusal: str = ""
    """Why such a table cannot be read, and what to do."""

    def columns(self) -> dict[str, Column]:
        return {name: Column(each) if isinstance(each, str) else each for name, each in self.measures.items()}

    def wanted(self) -> list[str]:
        parts = [part for column in self.columns().values() for part in column.names.split(" + ")]
        return [self.time, self.start, self.offset, self.source, *self.skip, *self.naps, *parts]

    def fits(self, header: Collection[str], path: str) -> bool:
        """``header`` holds ``plain`` names."""
        if not all(find(names, header) for names in (self.time, *self.marks)) or not re.search(self.named, path):
            return False
        if self.measures and not self.span_as:
            firsts = (column.names.partition(" + ")[0] for column in self.columns().values())
            if not any(find(names, header) for names in firsts):
                return False
        return bool(self.marks) or set(header) <= {"", *(find(names, header) for names in self.wanted())}


@dataclass(frozen=True)
class App:
    name: str
    layouts: tuple[Layout, ...] = ()
    """Where two give a measure on one day, the earlier counts."""
    json: str = "(?!)"
    """A pattern in ``folder/file``, a line break and the first text of its JSON files."""
    own: str = "(?!)"
    """A pattern of paths that are the app's beyond doubt, whatever they hold."""
    beside: str = "(?!)"
    """A pattern of paths that are the app's if one of its tables is there too."""
    fills_folder: bool = False
    """Whether all files in a folder with its tables are the app's."""
    translated: Mapping[str, str] = field(default_factory=dict)
    """For a pattern of a header and its first row, the English names of the first columns in any language."""
    title: str = "(?!)"
    """A pattern of the first line of all its tables."""
    listed: str = "(?!)"
    """A pattern of the first line of a file that lists one row, with a name and its value on each line."""
    exported: str = "(?!)"
    """A pattern of file names whose group is the time of the export."""


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:200].casefold())


def find(names: str, header: Collection[str]) -> str:
    """The first of the names that the header has, or nothing."""
    return next((name for name in map(plain, names.split("|")) if name and name in header), "")
