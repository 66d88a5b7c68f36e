"""Measures every sample of a file, chunk by chunk, into one row of a quality table."""

from collections import Counter, defaultdict

import numpy as np

from daywell.core.clock import SECOND, iso
from daywell.core.kinds import KINDS, LABELS, SYNC
from daywell.core.recording import Recording
from daywell.core.signals.merging import merge
from daywell.core.signals.runs import gap_limit
from daywell.ingest.readers.request import Notes, ReadOptions

Quality = dict[str, float | str]
_FLAT = 5 * SECOND


class Meter:
    def __init__(self, kind: str, options: ReadOptions) -> None:
        self.kind, self._options = kind, options
        self.rows = 0
        self.start, self.end = np.iinfo(np.int64).max, np.iinfo(np.int64).min
        self._sums: dict[str, float] = defaultdict(float)
        self._counts: Counter[str] = Counter()
        self._steps = self._stepped_ns = self._gaps = self._gap_ns = self._flat = 0
        self._last: int | None = None
        self._extremes: dict[tuple[str, int], tuple[float, int]] = {}
        """For each channel and sign, the farthest value and how often it came."""
        self._sizes: list[tuple[float, float, int]] = []
        self._labels: list[Recording] = []

    def add(self, chunk: Recording) -> None:
        self.rows += len(chunk)
        self.start, self.end = min(self.start, int(chunk.time.min())), max(self.end, int(chunk.time.max()))
        self._add_times(chunk.time)
        for name, values in chunk.channels.items():
            if values.dtype.kind == "f":
                known = values if KINDS[self.kind].sampled else values[np.isfinite(values)]
                self._sums[name] += float(known.sum(dtype=np.float64))
                self._counts[name] += len(known)
        if KINDS[self.kind].sampled and KINDS[self.kind].storage != "none":
            self._add_signal(chunk)
        if self.kind == LABELS:
            self._labels.append(chunk)

    def rate_hz(self) -> float | None:
        """The true rate: gaps are left out."""
        return self._steps * SECOND / self._stepped_ns if self._stepped_ns else None

    def means(self) -> dict[str, float]:
        return {name: total / self._counts[name] for name, total in self._sums.items() if self._counts[name]}

    def quality(self, notes: Notes) -> Quality:
        row: Quality = {"rows": self.rows, "rate_hz": self.rate_hz() or 0.0, "numeric_channels": len(self.means())}
        if notes.cautions:
            row["cautions"] = "; ".join(notes.cautions)
        if self.kind == "wifi":
            row["rssi"] = self.means().get("rssi", 0.0)
        if self._labels:
            row |= _label_quality(merge(self._labels), self._options.timezone)
        if self._sizes:
            medians, peaks, rows = np.array(self._sizes).T
            order = np.argsort(medians)
            own = self.kind == self._options.kind or self._options.kind is None
            # An axis that rests at the same value is flat or quiet, not clipped.
            rail = 1.9 if self.kind == "accelerometer" else 1e-30
            clipped = sum(count for value, count in self._extremes.values() if value >= rail and 2 < count < self.rows)
            row |= {
                "size": float(medians[order][np.searchsorted(np.cumsum(rows[order]), self.rows / 2)]),
                "peak": float(peaks.max()),
                "axes": len(self._sums),
                "seconds": self._stepped_ns / SECOND,
                "gaps": self._gaps,
                "gap_hours": self._gap_ns / SECOND / 3600,
                "rows_between_gaps": self.rows / (self._gaps + 1) if self._gaps > 20 else 1e9,
                "clipped_share": min(1.0, clipped / self.rows),
                "flat_share": self._flat / self.rows,
                "stuck": float(
                    self._stepped_ns > 2 * _FLAT and all(n == self.rows for _, n in self._extremes.values())
                ),
                "unit": notes.header_unit or self._options.unit or "" if own else "",
                "unit_in_header": float(bool(notes.header_unit)),
                "declared_hz": self._options.rate_hz or 0.0 if own else 0.0,
            }
            if self.kind == "accelerometer":
                scale = KINDS[self.kind].scales.get(str(row["unit"]), 1)
                row["scaled_twice"] = float(_shows_gravity_in_larger_unit(float(row["size"]) / scale, scale))
        return row

    def _add_times(self, time: np.ndarray) -> None:
        steps = np.diff(time) if self._last is None else np.diff(time, prepend=self._last)
        self._last = int(time[-1])
        if not len(steps):
            return
        limit = gap_limit(steps)
        if steps.min() < 0 or steps.max() > limit:
            gaps = steps[steps > limit]
            self._gaps, self._gap_ns = self._gaps + len(gaps), self._gap_ns + int(gaps.sum())
            steps = steps[(steps >= 0) & (steps <= limit)]
        self._steps, self._stepped_ns = self._steps + len(steps), self._stepped_ns + int(steps.sum())

    def _add_signal(self, chunk: Recording) -> None:
        same = np.ones(len(chunk) - 1, bool)
        for name, values in chunk.channels.items():
            same &= values[1:] == values[:-1]
            for sign, value in ((1, values.max()), (-1, values.min())):
                farthest, count = self._extremes.get((name, sign), (-np.inf, 0))
                if (reach := sign * float(value)) >= farthest:
                    times = int(np.count_nonzero(values == value))
                    self._extremes[name, sign] = reach, count * (reach == farthest) + times
        if np.count_nonzero(same) > 10:
            first, last = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2).T
            self._flat += int(np.sum((last - first + 1)[chunk.time[last] - chunk.time[first] >= _FLAT]))
        size = np.sort(np.linalg.norm(chunk[:: len(chunk) // 2003 + 1].matrix(), axis=0))
        self._sizes.append((float(size[len(size) // 2]), float(size[len(size) * 998 // 1000]), len(chunk)))


def _shows_gravity_in_larger_unit(written: float, scale: float) -> bool:
    """A small signal may just lack gravity. One that is gravity in another unit was declared wrongly."""
    return any(0.85 < written * other < 1.15 for other in KINDS["accelerometer"].scales.values() if other > scale)


def _label_quality(labels: Recording, timezone: str) -> Quality:
    start, end, activity = labels.time, labels.channels["end"], labels.channels["activity"]
    backwards = np.flatnonzero(end < start)
    named = labels[(activity != "") & (activity != SYNC)]
    overlaps = np.flatnonzero(named.time[1:] < np.maximum.accumulate(named.channels["end"])[:-1]) + 1
    row: Quality = {"backwards": len(backwards), "overlaps": len(overlaps)}
    if len(backwards):
        row["first_backwards"] = f"{activity[backwards[0]]} at {iso(start[backwards[0]], timezone)}"
    if len(overlaps):
        later, names = overlaps[0], named.channels["activity"]
        row["first_overlap"] = f"{names[later - 1]} and {names[later]} at {iso(named.time[later], timezone)}"
    return row
