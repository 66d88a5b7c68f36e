"""What every reader's rows go through: stray dates, repeated stamps, clocks that jump, and rows of zeros."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, iso
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS, LABELS
from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.measures import standardise
from daywell.ingest.readers.ordering import STRAY, Signal
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.times import DAY, EARLIEST, LATEST, YEAR, plausible


def mend(chunks: Iterable[Recording], options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    signals: dict[str, Signal] = {}
    spans: dict[str, tuple[int, int]] = {}
    channels: dict[str, set[str]] = {}
    wild, example = 0, 0

    def within_span(chunk: Recording) -> Recording:
        low, high = spans.get(chunk.kind, (LATEST, 0))
        spans[chunk.kind] = low, high = min(low, int(chunk.time.min())), max(high, int(chunk.time.max()))
        years = limits.SIGNAL_SPAN_YEARS if KINDS[chunk.kind].sampled else limits.TABLE_SPAN_YEARS
        if high - low > years * YEAR:
            what = f"its time span, from {iso(low, options.timezone)[:10]} to {iso(high, options.timezone)[:10]},"
            raise limits.exceeded(what, f"{years} years", "Correct the wrong dates, or split it.")
        return chunk

    for chunk in filter(None, chunks):
        undated = chunk.kind == "force_plate" and 0 <= chunk.time.min() <= chunk.time.max() < DAY
        if not undated and (chunk.time.min() < EARLIEST or chunk.time.max() >= LATEST):
            keep = plausible(chunk.time)
            wild, example, chunk = wild + int(np.sum(~keep)), int(chunk.time[~keep][0]), chunk[keep]
        if KINDS[chunk.kind].sampled:
            if channels.setdefault(chunk.kind, set(chunk.channels)) != set(chunk.channels):
                raise UnreadableFileError("its files differ in their axes. Unpack it.")
            chunk = signals.setdefault(chunk.kind, Signal(options, notes)).add(chunk)
        elif len(chunk):
            chunk = _mend_rows(chunk, notes)
            if KINDS[chunk.kind].any_numeric:
                chunk = standardise(chunk, options.catalogue, notes)
        if len(chunk):
            yield within_span(chunk)
    for signal in signals.values():
        if rest := signal.finish():
            yield within_span(rest)
    if wild and not spans:
        raise UnreadableFileError(
            f"its dates, such as {str(np.datetime64(example, 'ns'))[:10]}, cannot be right: the clock was not set. "
            "Correct the times."
        )
    notes.tally("dropped {} rows dated before 1985 or far in the future", wild)


def _mend_rows(chunk: Recording, notes: Notes) -> Recording:
    """For the kinds that have no steady rate. Rows given twice are left for ``merge`` to settle."""
    stray = _lone_dates(chunk.time)
    if chunk.kind in ("events", LABELS):
        stray |= np.abs(chunk.channels["end"] - chunk.time) > 300 * DAY
    notes.tally(STRAY, stray.sum())
    chunk = chunk[~stray]
    if chunk.kind == "events":
        backwards = chunk.channels["end"] < chunk.time
        notes.tally("dropped {} events that end before they start", backwards.sum())
        chunk = chunk[~backwards]
    if KINDS[chunk.kind].any_numeric:
        notes.tally(
            "{} rows repeat the time of another, and the later one counts", pd.Index(chunk.time).duplicated().sum()
        )
    return chunk


def _lone_dates(time: np.ndarray) -> np.ndarray:
    """A row most of a year from all others and out of step with the rows beside it, or a few that are years away."""
    order = np.argsort(time, kind="stable")
    stray = np.zeros(len(time), bool)
    groups = np.split(order, np.flatnonzero(np.diff(time[order]) > 3 * YEAR) + 1)
    largest = max(map(len, groups))
    for rows in groups:
        stray[rows] = len(rows) * 20 <= largest or (len(rows) == 1 and largest > 2)
    if len(time) > 3:
        apart = np.diff(time[order], prepend=0, append=2 * LATEST) > 200 * DAY
        steps = np.abs(np.diff(time))
        # The first and the last row have one neighbour. There, only a wrong year is taken for a slip.
        slips = (steps[[0, -1]] + 3 * DAY) % (YEAR + 6 * HOUR) < 6 * DAY
        bridged = np.concatenate([slips[:1], np.abs(time[2:] - time[:-2]) < 60 * DAY, slips[1:]])
        if np.median(steps) < 8 * DAY:
            stray[order] |= apart[:-1] & apart[1:] & bridged[order]
    return stray
