"""A study, as programs open and read it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Self

from daywell.core.errors import UsageError, suggestion
from daywell.core.files import read_json
from daywell.params.file import load_params
from daywell.storage.folders import Folders

if TYPE_CHECKING:  # pandas loads on first use: a run with nothing to do never needs it.
    import pandas as pd

    from daywell.storage.recordings import Recordings


FORMAT = 1
"""The version of the study's layout, kept in ``study.json``."""


@dataclass(frozen=True)
class Study(Folders):
    """A study's folder and parameters. ``open``, ``people``, ``table`` and ``windows`` are public."""

    @classmethod
    def open(cls, folder: str | Path = ".") -> Self:
        """The study in this folder, with its parameters checked."""
        root = Path(folder).resolve()
        if not (root / "params.yaml").is_file():
            raise UsageError(f"{root} is no study: it has no params.yaml. Make one with daywell init.")
        marker = read_json(root / "study.json", {})
        found = marker.get("format", FORMAT) if isinstance(marker, dict) else marker
        if found != FORMAT:
            raise UsageError(
                f"{root / 'study.json'}: the study has format {found}, and this daywell reads format "
                f"{FORMAT}. Upgrade daywell."
            )
        return cls(root, load_params(root / "params.yaml"))

    def table(self, name: str, person: str | None = None) -> "pd.DataFrame":
        """A result table, for one person or for everyone. Times are in UTC."""
        from daywell.storage.partitions import parquet_files, read_together
        from daywell.storage.summaries import SUMMARIES
        from daywell.storage.tables import TABLES

        if name in SUMMARIES:
            return SUMMARIES[name](self.table("daily", person), self.table("wellness", person), self.params)
        if name not in TABLES:
            raise UsageError(f"There is no table named {name}. {suggestion(name, [*TABLES, *SUMMARIES])}")
        table, paths = TABLES[name], parquet_files(self.results.joinpath(name, person or ""))
        return read_together(paths, table.schema, ("person", *table.identity))

    def windows(self, person: str, day: date | str | None = None, *, labelled: bool = False) -> "pd.DataFrame":
        """A person's feature windows, on one local day or on all: what their activity model reads.

        With ``labelled``, only those that have a label, with their ``activity``.
        """
        stored = self.stored("labelled" if labelled else "windows", person)
        return stored.read_all() if day is None else stored.read(str(day))

    def recordings(self, person: str) -> "Recordings":
        from daywell.storage.recordings import Recordings

        return Recordings(self, person)

    def recorded_kinds(self, person: str) -> frozenset[str]:
        from daywell.storage.recordings import recorded_kinds

        return recorded_kinds(self, person)

    def check_person(self, person: str, *, also: Iterable[str] = ()) -> str:
        people = sorted({*self.people(), *also})
        if person not in people:
            raise UsageError(f"Nobody in this study is named {person}. {suggestion(person, people[:1000])}")
        return person
