"""Steps and other counts, each counted once: not as a running total, and not by two devices."""

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, local_days
from daywell.ingest.readers.request import Notes

_FEWEST_RISES = 6
_RISES_TO_A_FALL = 12
_NO_DAYS_STEPS = 50_000
_LONGEST_GAP = 12 * HOUR


class Counts:
    """Remembers, from one batch of a file to the next, which series are running totals and where they stood."""

    def __init__(self, timezone: str, notes: Notes) -> None:
        self._timezone, self._notes = timezone, notes
        self._last: dict[tuple[str, str], tuple[int, float]] = {}

    def once(self, name: str, time: np.ndarray, counts: np.ndarray, sources: np.ndarray) -> np.ndarray:
        counts, known = counts.copy(), np.isfinite(counts) & (counts >= 0)
        names = pd.unique(sources[known])
        for source in names:
            rows = np.flatnonzero(known & (sources == source))
            rows = rows[np.argsort(time[rows], kind="stable")]
            counts[rows] = self._increments((name, source), time[rows], counts[rows])
        if len(names) > 1:
            rows = np.flatnonzero(known)
            doubled = rows[self._counted_by_another(time[rows], counts[rows], sources[rows])]
            counts[doubled] = np.nan
            self._notes.tally("left out {} counts of a time that another source counted too", len(doubled))
        return counts

    def _increments(self, series: tuple[str, str], time: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """A running total hardly ever falls within a day. It may start again at midnight, or when a phone does."""
        before = self._last.get(series)
        change = np.diff(totals, prepend=before[1] if before else np.nan)
        if not before and np.sum(change < 0) > np.sum(change > 0) / 2 + 1:
            return totals
        times = np.append(before[0] if before else time[0], time)
        days = local_days(times, self._timezone)
        new_day = days[1:] != days[:-1]
        if new_day[1:].all() and not before:
            return self._increments_by_day(series[0], days[1:], totals)
        within = change[~new_day & (np.diff(times) > 0)]
        rises, falls = np.sum(within > 0), np.sum(within < 0)
        if not before and (rises < max(_FEWEST_RISES, _RISES_TO_A_FALL * falls) or time[-1] - time[0] < 3 * HOUR):
            return totals
        self._last[series] = int(time[-1]), float(totals[-1])
        self._notes.repair(f"{series[0]} is a running total, so each row counts what it adds")
        restarted = totals < -change  # Under half of what it was. A smaller fall is a correction.
        if 2 * np.sum(change[new_day] < 0) > new_day.sum():
            return np.where(restarted | new_day | np.isnan(change), totals, np.maximum(change, 0))
        change[new_day & (np.diff(times) > _LONGEST_GAP)] = np.nan
        return np.where(restarted, totals, np.maximum(change, 0))

    def _increments_by_day(self, name: str, days: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """One row a day that never falls, and reaches what nobody walks in a day, is a total over all days."""
        change = np.diff(totals, prepend=np.nan)
        if name != "steps" or np.any(change < 0) or np.sum(change > 0) < _FEWEST_RISES or totals[-1] < _NO_DAYS_STEPS:
            return totals
        self._notes.repair(f"{name} is a running total, so each row counts what it adds")
        return np.where(np.append(False, np.diff(days.astype("datetime64[D]")).astype(int) == 1), change, np.nan)

    def _counted_by_another(self, time: np.ndarray, counts: np.ndarray, sources: np.ndarray) -> np.ndarray:
        """Each day goes to the source that counted most. The next adds only the hours far from any of its rows."""
        rows = pd.DataFrame({"hour": time // HOUR, "count": counts, "source": sources})
        doubled = np.zeros(len(rows), bool)
        for _, day in rows.groupby(local_days(time, self._timezone)):
            taken: set[int] = set()
            for source in day.groupby("source")["count"].sum().sort_values(ascending=False, kind="stable").index:
                hours = day.hour[day.source == source]
                doubled[hours.index] = hours.isin(taken)
                taken |= {hour + shift for hour in hours.unique() for shift in (-1, 0, 1)}
        return doubled
