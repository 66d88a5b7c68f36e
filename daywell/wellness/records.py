"""All that is known of a cohort's days, as the verdicts take it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.storage.notes import Care

MEASURE_ROWS = pa.schema(
    {"person": pa.string(), "day": pa.date32(), "measure": pa.string(), "value": pa.float64(), "source": pa.string()}
)


@dataclass(frozen=True)
class Records:
    """The first three have the columns of ``MEASURE_ROWS``. Days are datetimes."""

    daily: pd.DataFrame
    other_sources: pd.DataFrame
    """Days' values from a device that does not hold the measure's series."""
    readings: pd.DataFrame
    """Each day's lowest and highest, with the further columns of ``EXTREMES``."""
    heard: pd.DataFrame
    """``person, day, sensor, firings``"""
    spans: Mapping[str, tuple[date, date]]
    """The first and the last day to score."""
    care: Mapping[str, Care]
    outages: pd.DataFrame | None = None
    """``person, day, sensor, began``. Without it, these people are taken for the whole study."""


class Calendar:
    """A row for each person and each of their days, in that order. Days are counted from 1970."""

    def __init__(self, spans: Mapping[str, tuple[date, date]]) -> None:
        self.people = pd.Index(sorted(name for name, (first, last) in spans.items() if first <= last), dtype="str")
        ends = np.array([spans[name] for name in self.people], "datetime64[D]").reshape(-1, 2).astype(np.int64)
        self._first, self._length = ends[:, 0], ends[:, 1] - ends[:, 0] + 1
        self._offset = np.cumsum(self._length) - self._length
        self.person = np.repeat(np.arange(len(self.people)), self._length)
        self.first_row = self._offset[self.person]
        self.day = self._first[self.person] + np.arange(len(self.person)) - self.first_row

    def __len__(self) -> int:
        return len(self.day)

    def placed(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Those of the rows that are on the calendar, with ``row`` for ``person`` and ``day``."""
        who = self.people.get_indexer(pd.Index(rows.person))
        nth = rows.day.to_numpy("datetime64[D]").astype(np.int64) - self._first[who]
        within = (who >= 0) & (nth >= 0) & (nth < self._length[who])
        return rows.drop(columns=["person", "day"]).assign(row=self._offset[who] + nth)[within]

    def between(self, person: str, first: date, last: date) -> slice:
        who = self.people.get_loc(person)
        ends = np.array([first, last], "datetime64[D]").astype(np.int64) - self._first[who] + [0, 1]
        return slice(*(self._offset[who] + ends.clip(0, self._length[who])))

    def last_marked(self, marks: np.ndarray) -> np.ndarray:
        """The person's latest marked row up to each row, or -1."""
        latest = np.maximum.accumulate(np.where(marks, np.arange(len(marks)), -1))
        return np.where(latest >= self.first_row, latest, -1)

    def count_within(self, marks: np.ndarray, days: int) -> np.ndarray:
        """How many of the person's latest days are marked, up to each row."""
        sums, rows = np.concatenate([[0], np.cumsum(marks)]), np.arange(len(marks))
        return sums[rows + 1] - sums[np.maximum(rows + 1 - days, self.first_row)]

    def marked(self, rows: pd.Series | np.ndarray) -> np.ndarray:
        return np.bincount(np.asarray(rows, np.int64), minlength=len(self)) > 0
