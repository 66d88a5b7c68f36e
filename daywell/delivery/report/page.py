"""What the sections of a person's page read."""

from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from daywell.storage.notes import Care, read_care
from daywell.storage.partitions import parquet_files, read_as_one
from daywell.storage.tables import TABLES
from daywell.study import Study


class Page:
    def __init__(self, study: Study, person: str) -> None:
        self.study, self.person, self.timezone = study, person, study.timezone(person)
        self._tables: dict[str, pd.DataFrame] = {}
        self._records: dict[str, list[dict[str, Any]]] = {}

    def table(self, name: str) -> pd.DataFrame:
        """The person's rows of a result table. Sections share them, so change none in place."""
        if name not in self._tables:
            self._tables[name] = self.study.table(name, self.person)
        return self._tables[name]

    def records(self, name: str) -> list[dict[str, Any]]:
        """The same row by row, with ``None`` for a gap. For a short table this is far quicker."""
        if name not in self._records:
            paths = parquet_files((table := TABLES[name]).folder(self.study.root, self.person))
            self._records[name] = read_as_one(paths, table.schema, table.identity).to_pylist()
        return self._records[name]

    @cached_property
    def care(self) -> Care:
        return read_care(self.study.raw / self.person)

    @cached_property
    def last_day(self) -> date | None:
        """The last day that was scored."""
        days = self.table("wellness").day
        return days.iloc[-1] if len(days) else None
