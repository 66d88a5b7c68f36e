"""A sampled signal's rows in order of time, whatever its clock did."""

import numpy as np

from daywell.core.clock import HOUR, SECOND, iso
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.bursts import burst_starts
from daywell.core.signals.runs import runs
from daywell.ingest.readers import limits
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.spreading import spread
from daywell.ingest.readers.times import DAY

STRAY = "dropped {} rows whose date is far from that of the rows around them"
_HELD_ROWS = 2048
_LARGEST = 1e12
_MOST_RESETS = 100
"""In one chunk. More steps back than this are rows out of order, and no clock's doing."""


class Signal:
    """Gives a sampled signal times that rise within each chunk, and never two stretches for the same time."""

    def __init__(self, options: ReadOptions, notes: Notes) -> None:
        self._zone, self._notes = options.timezone, notes
        self._held: Recording | None = None
        self._covered: list[tuple[int, int]] = []
        self._last: int | None = None
        self._highest = -1
        self._shuffled = False

    def add(self, chunk: Recording) -> Recording:
        chunk = self._samples_only(chunk)
        if self._held is not None:
            chunk, self._held = concatenate([self._held, chunk]), None
        if len(chunk) > _HELD_ROWS:
            steps = np.diff(chunk.time, prepend=chunk.time[0] - 1 if self._last is None else self._last)
            shortest, longest = steps.min(), steps.max()
            rising = chunk.time[0] > self._highest and shortest > 0 and longest < HOUR
            if rising and (longest < 3 * shortest or burst_starts(chunk.time) is None):
                return self._cover(chunk, unbroken=longest <= SECOND // 4)
        # What the last rows are depends on those to come, so they wait. A stamp's or a burst's rows stay together.
        cut = max(0, len(chunk) - _HELD_ROWS)
        if cut and (bursts := burst_starts(chunk.time)) is not None:
            cut = int(bursts[bursts <= cut][-1])
        elif cut:
            others = np.flatnonzero(chunk.time[:cut] != chunk.time[cut])
            cut = int(others[-1]) + 1 if len(others) else 0
        if len(chunk) - cut > limits.ROWS_AT_ONE_TIME:
            raise limits.exceeded(
                "the number of rows with one time", f"{limits.ROWS_AT_ONE_TIME:,}", "Check the clock."
            )
        if cut < _HELD_ROWS:
            self._held = chunk
            return chunk[:0]
        stray = self._strays(chunk.time)
        self._held, following = chunk[cut:], int(chunk.time[cut])
        return self._settle(chunk[:cut], stray[:cut], following)

    def finish(self) -> Recording | None:
        return self._settle(self._held, self._strays(self._held.time), None) if self._held else None

    def _samples_only(self, chunk: Recording) -> Recording:
        values = list(chunk.channels.values())
        if len(chunk) and not all(each.min() > -_LARGEST and each.max() < _LARGEST for each in values):
            known = np.logical_and.reduce([np.abs(each) < _LARGEST for each in values])
            self._notes.tally("dropped {} rows without readable values", np.sum(~known))
            chunk = chunk[known]
        if chunk.kind == "accelerometer" and len(values) == 3:
            x, y, z = chunk.channels.values()
            if (zeros := (x == 0) & (y == 0) & (z == 0)).any():
                self._notes.tally("dropped {} rows of zeros, which are no samples", zeros.sum())
                chunk = chunk[~zeros]
        return chunk

    def _strays(self, time: np.ndarray) -> np.ndarray:
        """Short stretches that jump away and back, or that lie alone and far from the rest."""
        cuts = np.flatnonzero(np.abs(np.diff(time)) > HOUR) + 1
        if not len(cuts) and self._last is None:
            return np.zeros(len(time), bool)
        firsts, lasts = np.append(0, cuts), np.append(cuts, len(time))
        sizes = lasts - firsts
        before = np.append(-DAY if self._last is None else self._last, time[cuts - 1])
        after = np.append(time[cuts], -2 * DAY)
        continues = np.abs(time[firsts] - before) <= HOUR
        distance = np.abs(time[firsts] - time[firsts[sizes.argmax()]])
        away = (np.abs(after - before) <= HOUR) | (sizes <= 2) | (distance > 300 * DAY) & (sizes * 20 < sizes.max())
        minor = (sizes < _HELD_ROWS) & ((sizes < sizes.max()) | (self._last is not None))
        if sizes.max() > 2:  # Else it is no steady signal, and the gate will say so.
            lone = (sizes <= 2) | (distance > 300 * DAY)
            away &= lone | (sizes <= np.minimum(np.append(_HELD_ROWS, sizes[:-1]), np.append(sizes[1:], 0)))
            return np.repeat(away & minor & ~continues, sizes)
        return np.zeros(len(time), bool)

    def _settle(self, chunk: Recording, stray: np.ndarray, following: int | None) -> Recording:
        self._notes.tally(STRAY, stray.sum())
        if not (chunk := chunk[~stray] if stray.any() else chunk):
            return chunk
        steps = np.diff(chunk.time)
        back, forth = int(np.sum(steps < 0)), int(np.sum(steps > 0))
        if back > forth and not np.any(steps > 0):
            self._notes.warn("the rows run from the latest to the earliest")
            chunk, following, self._shuffled = chunk[::-1], None, True
        elif (back > 10 and back > forth / 10) or np.sum(steps < -SECOND) > _MOST_RESETS:
            self._shuffled = True
        cuts = [] if self._shuffled else (np.flatnonzero(steps < -SECOND) + 1).tolist()
        stretches = [chunk[first:last] for first, last in zip([0, *cuts], [*cuts, len(chunk)], strict=True)]
        kept = [self._stretch(rows, following if rows is stretches[-1] else None) for rows in stretches]
        joined = concatenate(kept)
        return joined[np.argsort(joined.time, kind="stable")] if cuts else joined

    def _stretch(self, rows: Recording, following: int | None) -> Recording:
        if back := int(np.sum(rows.time[1:] < rows.time[:-1])):
            self._notes.tally("put {} rows in order of time", back)
            rows = rows[np.argsort(rows.time, kind="stable")]
        rows = spread(rows, self._last, following, self._notes)
        if self._shuffled:
            return rows
        self._note_jumps(rows.time)
        last = int(rows.time[-1])
        if rows.time[0] <= self._highest:
            starts, ends = np.sort(np.array(self._covered), axis=0).T
            taken = np.searchsorted(starts, rows.time, "right") > np.searchsorted(ends, rows.time, "left")
            self._notes.tally("dropped {} rows at times that earlier rows already have", taken.sum())
            rows = rows[~taken]
        rows = self._cover(rows, unbroken=False) if len(rows) else rows
        self._last = last
        return rows

    def _note_jumps(self, time: np.ndarray) -> None:
        """The first jump each way. A jump ahead cannot be told from a pause in the recording."""
        time = np.append(time[0] if self._last is None else self._last, time)
        steps, said = np.diff(time), " ".join(self._notes.repairs + self._notes.warnings)
        if steps[0] < -SECOND and "runs backwards" not in said:
            when = iso(time[0], self._zone)
            self._notes.repair(f"the clock runs backwards by {-steps[0] / SECOND:,.0f} s after {when}")
        if steps.max() > HOUR and "jumps ahead" not in said:
            when = iso(time[steps.argmax()], self._zone)
            self._notes.warn(f"the clock jumps ahead by {steps.max() / HOUR:,.1f} hours after {when}: kept as a gap")

    def _cover(self, chunk: Recording, *, unbroken: bool) -> Recording:
        time = chunk.time
        stretches = [slice(0, len(time))] if unbroken else runs(time)
        self._covered += [(int(time[rows.start]), int(time[rows.stop - 1])) for rows in stretches]
        self._last, self._highest = int(time[-1]), max(self._highest, int(time[-1]))
        return chunk
