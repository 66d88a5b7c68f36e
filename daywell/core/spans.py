"""Stretches of time. A table of spans has ``start`` and ``end`` as instants, and any other columns.

It may be a DataFrame or ``Columns``. A function gives the kind that it was given first.
"""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import instants, local_day
from daywell.core.columns import Columns, Table

_SIDES = pd.Index(["start", "end"])


def spans(start: object = (), end: object = (), **columns: object) -> pd.DataFrame:
    if not columns:  # From one array, a table is made in a third of the time.
        return pd.DataFrame(np.array([np.asarray(start, np.int64), np.asarray(end, np.int64)]).T, columns=_SIDES.copy())
    return pd.DataFrame({"start": np.asarray(start, np.int64), "end": np.asarray(end, np.int64), **columns})


def span_columns(start: object = (), end: object = (), **columns: object) -> Columns:
    return Columns({"start": np.asarray(start, np.int64), "end": np.asarray(end, np.int64)}).assign(**columns)


def _spans_like(model: Table, start: np.ndarray, end: np.ndarray) -> Any:
    return span_columns(start, end) if isinstance(model, Columns) else spans(start, end)


def _sides(rows: Table) -> tuple[np.ndarray, np.ndarray]:
    """On a day's few spans, pandas' own arithmetic takes many times longer."""
    return (rows.start, rows.end) if isinstance(rows, Columns) else (rows["start"].to_numpy(), rows["end"].to_numpy())


def _chosen(rows: Table, places: np.ndarray, start: np.ndarray, end: np.ndarray) -> Any:
    """The rows at these places, with other times."""
    if isinstance(rows, Columns):
        return rows[places].assign(start=start, end=end)
    rows = rows.take(places).reset_index(drop=True)
    rows["start"], rows["end"] = start, end
    return rows


def as_spans(rows: pd.DataFrame) -> pd.DataFrame:
    """A table whose ``start`` and ``end`` are timestamps, with instants in their place."""
    return rows.assign(start=instants(rows.start), end=instants(rows.end))


def days_between(start: int, end: int, timezone: str) -> list[str]:
    """The local days that a stretch of time touches."""
    first, last = local_day(start, timezone), local_day(max(start, end - 1), timezone)
    return [str(first + timedelta(days)) for days in range((last - first).days + 1)]


def union(*tables: Table, bridge: int = 0) -> Any:
    """The time that any span covers, in order. Gaps of up to ``bridge`` are closed."""
    if not tables:
        return spans()
    start, end = map(np.concatenate, zip(*map(_sides, tables), strict=True))
    return _spans_like(tables[0], *covered(start, end, bridge))


def covered(start: np.ndarray, end: np.ndarray, bridge: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The same of arrays."""
    if not len(start):
        return start, end
    order = np.argsort(start, kind="stable")
    start, reach = start[order], np.maximum.accumulate(end[order])
    breaks = np.ones(len(start) + 1, bool)
    breaks[1:-1] = start[1:] > reach[:-1] + bridge
    return start[breaks[:-1]], reach[breaks[1:]]


def clip(rows: Table, first: int, last: int) -> Any:
    """What lies from ``first`` up to ``last``. A span of no length stays if its instant does."""
    start, end = _sides(rows)
    kept = np.flatnonzero((start < last) & ((end > first) | (start >= first)))
    return _chosen(rows, kept, np.maximum(start[kept], first), np.minimum(end[kept], last))


def covering(rows: Table, times: np.ndarray) -> np.ndarray:
    """The position of the span that holds each instant, or -1. The spans are in order and do not overlap."""
    if rows.empty:
        return np.full(len(times), -1)
    start, end = _sides(rows)
    place = np.searchsorted(start, times, side="right") - 1
    return np.where((place >= 0) & (times < end[place]), place, -1)


def value_at(rows: Table, column: str, times: np.ndarray, missing: object = "") -> np.ndarray:
    return np.append(np.asarray(rows[column], object), np.array([missing], object))[covering(rows, times)]


def middles(rows: Table) -> np.ndarray:
    start, end = _sides(rows)
    return start + (end - start) // 2


def shared_time(rows: Table, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """How much of each stretch the spans cover. They are in order and do not overlap."""
    first, last = _sides(rows)
    if not len(first):
        return np.zeros(len(start), np.int64)
    length = last - first
    earlier = np.cumsum(length) - length

    def before(times: np.ndarray) -> np.ndarray:
        place = np.maximum(np.searchsorted(first, times, side="right") - 1, 0)
        return earlier[place] + np.minimum(np.maximum(times - first[place], 0), length[place])

    return before(np.asarray(end)) - before(np.asarray(start))


def touching(rows: Table, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Whether each stretch, or instant, meets any of the spans. They are in order and do not overlap."""
    return shared_time(rows, start, np.maximum(end, start + 1)) > 0


def pieces(*tables: Table) -> Any:
    """The time that any span covers, cut wherever one starts or ends."""
    edges = np.unique(np.concatenate([side for table in tables for side in _sides(table)]))
    kept = covering(union(*tables), edges[:-1]) >= 0
    return _spans_like(tables[0], edges[:-1][kept], edges[1:][kept])


def without(rows: Table, holes: Table) -> Any:
    """What is left of spans that are in order and do not overlap, once the holes are cut out."""
    if holes.empty or rows.empty:
        return rows
    start, end = _sides(pieces(rows, holes))
    kept = covering(union(holes), start) < 0
    return _chosen(rows, covering(rows, start[kept]), start[kept], end[kept])


def run_numbers(rows: Table, *columns: str) -> np.ndarray:
    """One number for each run of spans that meet and agree in these columns."""
    opens, (start, end) = np.ones(len(rows), bool), _sides(rows)
    opens[1:] = start[1:] != end[:-1]
    for column in columns:
        values = np.asarray(rows[column], object)
        opens[1:] |= values[1:] != values[:-1]
    return np.cumsum(opens)


def joined(rows: Table, *columns: str) -> Any:
    """One span for each such run."""
    numbers = run_numbers(rows, *columns)
    firsts, lasts = np.flatnonzero(np.diff(numbers, prepend=0)), np.flatnonzero(np.diff(numbers, append=0))
    start, end = (rows[side] if isinstance(rows, Columns) else rows[side].array for side in ("start", "end"))
    return _chosen(rows[["start", "end", *columns]], firsts, start[firsts], end[lasts])


def evenly_spread(labels: np.ndarray, most: int) -> np.ndarray:
    """The positions of at most so many rows of each label, from its first to its last."""
    groups = (np.flatnonzero(labels == label) for label in np.unique(labels))
    kept = (rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)] for rows in groups)
    return np.sort(np.concatenate([np.empty(0, int), *kept]))
