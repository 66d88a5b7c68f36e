"""Measures every sample of a file, chunk by chunk, into one row of a quality table."""

from collections import Counter

import numpy as np

from daywell.clock import SECOND, iso
from daywell.kinds import LABELS
from daywell.readers.request import ReadOptions
from daywell.recording import Recording, concatenate
from daywell.signals.runs import gap_limit


class Meter:
    def __init__(self, kind: str, options: ReadOptions) -> None:
        self.kind, self._options = kind, options
        self.rows = 0
        self.start, self.end = np.iinfo(np.int64).max, np.iinfo(np.int64).min
        self._sums: dict[str, float] = {}
        self._counts: Counter[str] = Counter()
        self._steps = self._stepped_ns = 0
        self._peak = 0.0
        self._magnitudes: list[float] = []
        self._labels: list[Recording] = []

    def add(self, chunk: Recording) -> None:
        self.rows += len(chunk)
        self.start, self.end = min(self.start, int(chunk.time.min())), max(self.end, int(chunk.time.max()))
        steps = np.diff(chunk.time)
        steady = steps[(steps >= 0) & (steps <= gap_limit(steps))]
        self._steps += len(steady)
        self._stepped_ns += int(steady.sum())
        for name, values in chunk.channels.items():
            if values.dtype.kind == "f":
                known = values[np.isfinite(values)]
                self._sums[name] = self._sums.get(name, 0.0) + float(known.sum(dtype=np.float64))
                self._counts[name] += len(known)
                self._peak = max(self._peak, float(np.abs(known).max(initial=0)))
        if self.kind == "accelerometer":
            self._magnitudes.append(float(np.median(np.linalg.norm(chunk[::7].matrix(), axis=0))))
        if self.kind == LABELS:
            self._labels.append(chunk)

    def rate_hz(self) -> float | None:
        return self._steps * SECOND / self._stepped_ns if self._stepped_ns else None

    def means(self) -> dict[str, float]:
        return {name: total / self._counts[name] for name, total in self._sums.items() if self._counts[name]}

    def quality(self) -> dict[str, float | str]:
        row: dict[str, float | str] = {
            "rows": self.rows,
            "rate_hz": self.rate_hz() or 0.0,
            "numeric_channels": len(self.means()),
            "peak": self._peak,
            "unit": self._options.unit or "",
        }
        if self._magnitudes:
            row["gravity_g"] = float(np.median(self._magnitudes))
        if self._labels:
            row |= _label_quality(concatenate(self._labels), self._options.timezone)
        return row


def _label_quality(labels: Recording, timezone: str) -> dict[str, float | str]:
    labels = labels[np.argsort(labels.time, kind="stable")]
    start, end, activity = labels.time, labels.channels["end"], labels.channels["activity"]
    backwards = np.flatnonzero(end < start)
    named = labels[activity != ""]
    overlaps = np.flatnonzero(named.time[1:] < np.maximum.accumulate(named.channels["end"])[:-1]) + 1
    row: dict[str, float | str] = {"backwards": len(backwards), "overlaps": len(overlaps)}
    if len(backwards):
        row["first_backwards"] = f"{activity[backwards[0]]} at {iso(start[backwards[0]], timezone)}"
    if len(overlaps):
        later, names = overlaps[0], named.channels["activity"]
        row["first_overlap"] = f"{names[later - 1]} and {names[later]} at {iso(named.time[later], timezone)}"
    return row
