"""Stretches of time. A table of spans has ``start`` and ``end`` as instants, and any other columns."""

from datetime import timedelta

import numpy as np
import pandas as pd

from daywell.core.clock import instants, local_day

_SIDES = pd.Index(["start", "end"])


def spans(start: object = (), end: object = (), **columns: object) -> pd.DataFrame:
    if not columns:  # From one array, a table is made in a third of the time.
        return pd.DataFrame(np.array([np.asarray(start, np.int64), np.asarray(end, np.int64)]).T, columns=_SIDES.copy())
    return pd.DataFrame({"start": np.asarray(start, np.int64), "end": np.asarray(end, np.int64), **columns})


def _sides(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """On a day's few spans, pandas' own arithmetic takes many times longer."""
    return rows["start"].to_numpy(), rows["end"].to_numpy()


def as_spans(rows: pd.DataFrame) -> pd.DataFrame:
    """A table whose ``start`` and ``end`` are timestamps, with instants in their place."""
    return rows.assign(start=instants(rows.start), end=instants(rows.end))


def days_between(start: int, end: int, timezone: str) -> list[str]:
    """The local days that a stretch of time touches."""
    first, last = local_day(start, timezone), local_day(max(start, end - 1), timezone)
    return [str(first + timedelta(days)) for days in range((last - first).days + 1)]


def union(*tables: pd.DataFrame, bridge: int = 0) -> pd.DataFrame:
    """The time that any span covers, in order. Gaps of up to ``bridge`` are closed."""
    sides = ([table[side].to_numpy() for table in tables] for side in ("start", "end"))
    start, end = (np.concatenate([np.empty(0, np.int64), *side]) for side in sides)
    return spans(*covered(start, end, bridge))


def covered(start: np.ndarray, end: np.ndarray, bridge: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The same of arrays."""
    if not len(start):
        return start, end
    order = np.argsort(start, kind="stable")
    start, reach = start[order], np.maximum.accumulate(end[order])
    opens = np.append(True, start[1:] > reach[:-1] + bridge)
    return start[opens], reach[np.append(opens[1:], True)]


def clip(rows: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """What lies from ``first`` up to ``last``. A span of no length stays if its instant does."""
    start, end = _sides(rows)
    kept = (start < last) & ((end > first) | (start >= first))
    rows = rows[kept].reset_index(drop=True)
    rows["start"], rows["end"] = np.maximum(start[kept], first), np.minimum(end[kept], last)
    return rows


def covering(rows: pd.DataFrame, times: np.ndarray) -> np.ndarray:
    """The position of the span that holds each instant, or -1. The spans are in order and do not overlap."""
    if rows.empty:
        return np.full(len(times), -1)
    place = np.searchsorted(rows.start.to_numpy(), times, side="right") - 1
    return np.where((place >= 0) & (times < rows.end.to_numpy()[place]), place, -1)


def value_at(rows: pd.DataFrame, column: str, times: np.ndarray, missing: object = "") -> np.ndarray:
    return np.append(rows[column].to_numpy(object), np.array([missing], object))[covering(rows, times)]


def middles(rows: pd.DataFrame) -> np.ndarray:
    start, end = _sides(rows)
    return start + (end - start) // 2


def shared_time(rows: pd.DataFrame, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """How much of each stretch the spans cover. They are in order and do not overlap."""
    first, last = _sides(rows)
    if not len(first):
        return np.zeros(len(start), np.int64)
    length = last - first
    earlier = np.cumsum(length) - length

    def before(times: np.ndarray) -> np.ndarray:
        place = (np.searchsorted(first, times, side="right") - 1).clip(0)
        return earlier[place] + (times - first[place]).clip(0, length[place])

    return before(np.asarray(end)) - before(np.asarray(start))


def touching(rows: pd.DataFrame, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Whether each stretch, or instant, meets any of the spans. They are in order and do not overlap."""
    return shared_time(rows, start, np.maximum(end, start + 1)) > 0


def pieces(*tables: pd.DataFrame) -> pd.DataFrame:
    """The time that any span covers, cut wherever one starts or ends."""
    edges = np.unique(np.concatenate([table[side] for table in tables for side in ("start", "end")]))
    cut = spans(edges[:-1], edges[1:])
    return cut[covering(union(*tables), edges[:-1]) >= 0].reset_index(drop=True)


def without(rows: pd.DataFrame, holes: pd.DataFrame) -> pd.DataFrame:
    """What is left of spans that are in order and do not overlap, once the holes are cut out."""
    if holes.empty or rows.empty:
        return rows
    cut = pieces(rows, holes)
    cut = cut[covering(union(holes), cut.start.to_numpy()) < 0]
    kept = rows.iloc[covering(rows, cut.start.to_numpy())]
    return kept.assign(start=cut.start.to_numpy(), end=cut.end.to_numpy()).reset_index(drop=True)


def run_numbers(rows: pd.DataFrame, *columns: str) -> np.ndarray:
    """One number for each run of spans that meet and agree in these columns."""
    opens = np.ones(len(rows), bool)
    opens[1:] = rows.start.to_numpy()[1:] != rows.end.to_numpy()[:-1]
    for column in columns:
        values = rows[column].to_numpy(object)
        opens[1:] |= values[1:] != values[:-1]
    return np.cumsum(opens)


def joined(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """One span for each such run."""
    numbers = run_numbers(rows, *columns)
    firsts = rows[["start", "end", *columns]].take(np.flatnonzero(np.diff(numbers, prepend=0))).reset_index(drop=True)
    firsts["end"] = rows["end"].array[np.diff(numbers, append=0) != 0]
    return firsts


def evenly_spread(labels: np.ndarray, most: int) -> np.ndarray:
    """The positions of at most so many rows of each label, from its first to its last."""
    groups = (np.flatnonzero(labels == label) for label in np.unique(labels))
    kept = (rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)] for rows in groups)
    return np.sort(np.concatenate([np.empty(0, int), *kept]))
