"""Validated recordings as the input of a step: signals by day, whole tables, whole files, and labels."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import UNDATED_BEFORE, day_bounds, instants, local_day
from daywell.core.kinds import LABELS
from daywell.core.recording import Recording
from daywell.core.spans import days_between, spans, touching, union
from daywell.params.sensors import SensorParams
from daywell.steps.job import Job, Reader
from daywell.steps.stored import UndeclaredInputError
from daywell.storage import clean
from daywell.storage.data_set import Stored
from daywell.storage.data_sets import CLEAN, CORRECTIONS, UNDATED
from daywell.storage.partitions import Partitions
from daywell.storage.privacy import private_spans
from daywell.storage.recordings import Recordings, label_table
from daywell.storage.tables import VALIDATION


class _FromRecordings:
    data: tuple[Stored, ...] = (CLEAN, CORRECTIONS, VALIDATION)


class _RecordingsReader(Reader):
    def __init__(self, job: Job, kinds: Sequence[str]) -> None:
        self.job, self.kinds = job, kinds
        self.has_any = not job.recorded_kinds.isdisjoint(kinds)

    @cached_property
    def recordings(self) -> Recordings:
        return self.job.study.recordings(self.job.person)

    @cached_property
    def streams(self) -> list[str]:
        return self.recordings.streams(*self.kinds) if self.has_any else []


class Signals(_FromRecordings):
    """Streams of kinds that are stored by day. A step receives ``SignalDays``."""

    def __init__(self, *kinds: str) -> None:
        self.kinds = kinds

    def open(self, job: Job) -> Reader:
        return _SignalReader(job, self.kinds)


class SignalDays:
    """Signals as if every device had been off in private time."""

    def __init__(self, reader: "_SignalReader", days: Sequence[str]) -> None:
        self._reader, self._days = reader, days

    def streams(self, *kinds: str) -> list[str]:
        """The streams that have rows on any of the days: of these kinds, or of all."""
        return sorted({stream for day in self._days for stream in self._reader.streams_on(day, kinds)})

    def days(self, *kinds: str) -> list[str]:
        return [day for day in self._days if self._reader.streams_on(day, kinds)]

    def load(self, stream: str, day: str | None = None) -> Recording | None:
        """A stream's rows on one of the days, by default the last."""
        if (day := day or self._days[-1]) not in self._days or stream not in self._reader.streams:
            raise UndeclaredInputError(f"{stream} on {day} is not among the step's declared inputs")
        return self._reader.load(stream, day, keep=self._days[1:])

    def sensor_of(self, stream: str) -> str:
        return self._reader.job.study.params.sensor_of(stream)

    def placement(self, stream: str) -> str | None:
        return self._reader.placement(stream)


class _SignalReader(_RecordingsReader):
    def __init__(self, job: Job, kinds: Sequence[str]) -> None:
        super().__init__(job, kinds)
        self._kept: dict[tuple[str, str], Recording | None] = {}

    def names(self) -> list[str]:
        return self.job.within(list(map(str, self.recordings.days(self.streams)))) if self.streams else []

    def key(self, names: Sequence[str]) -> Any:
        return [
            (self.recordings.key(streams, date.fromisoformat(day)), list(map(self.placement, streams)), privacy, day)
            for day in names
            if (streams := self.streams_on(day))
            for privacy in [self.job.privacy_key(day)]
        ]

    def view(self, names: Sequence[str]) -> SignalDays:
        self._kept = {(stream, day): rows for (stream, day), rows in self._kept.items() if day in names}
        return SignalDays(self, names)

    def streams_on(self, day: str, kinds: Sequence[str] = ()) -> list[str]:
        streams = (name for name in self.streams if not kinds or self.recordings.kinds[name] in kinds)
        return [stream for stream in streams if self.recordings.has_rows(stream, day)]

    def placement(self, stream: str) -> str | None:
        params = self.job.study.params
        return sensor.placement if (sensor := params.sensors.get(params.sensor_of(stream))) else None

    def load(self, stream: str, day: str, keep: Sequence[str]) -> Recording | None:
        """``keep`` has the days that the step's next day will read again."""
        if (stream, day) in self._kept:
            return self._kept[stream, day]
        rows = self.recordings.load(stream, date.fromisoformat(day))
        if rows and self.job.privacy_key(day):
            rows = rows[~touching(private_spans(self.job.study, self.job.person, day), rows.time, rows.time)]
        if day in keep:
            self._kept[stream, day] = rows or None
        return rows or None


class Tables(_FromRecordings):
    """Streams of ``daily`` rows or of ``events``, by name. A day's totals cannot be split, so none is private."""

    def __init__(self, kind: str) -> None:
        self.kind = kind

    def open(self, job: Job) -> Reader:
        return _TableReader(job, [self.kind])


class _TableReader(_RecordingsReader):
    def names(self) -> list[str]:
        return self.streams

    def key(self, names: Sequence[str]) -> Any:
        return [(self.recordings.key([stream]), self._cut(stream)) for stream in names]

    def view(self, names: Sequence[str]) -> dict[str, Recording]:
        self._joined.keep_only(self.streams)
        return {stream: self.one(stream) for stream in names}

    def one(self, name: str) -> Recording:
        rows, cut = self.recordings.load_whole(name, self._joined), self._cut(name)
        return rows if cut is None else rows[rows.time < cut]

    @property
    def _joined(self) -> Partitions:
        return Partitions(self.job.study.state / "hashes" / self.job.person / f"joined-{self.kinds[0]}")

    def _cut(self, stream: str) -> int | None:
        """The end of the job's last day, if there are rows after it."""
        end = max(source.streams[stream].end for source in self.recordings.sources if stream in source.streams)
        if local_day(end, self.job.timezone) <= self.job.last_day:
            return None
        return day_bounds(max(self.job.last_day, date(1970, 1, 2)), self.job.timezone)[1]


@dataclass(frozen=True)
class File:
    """One validated file, with its main signal."""

    source: clean.Source
    path: Path
    settings: SensorParams
    load: Callable[[], Recording]

    @property
    def signal(self) -> clean.Stream:
        return self.source.streams[self.source.sensor]


def by_start(source: clean.Source, timezone: str) -> list[str]:
    start = source.streams[source.sensor].start
    return [UNDATED if start < UNDATED_BEFORE else str(local_day(start, timezone))]


def by_span(source: clean.Source, timezone: str) -> list[str]:
    signal = source.streams[source.sensor]
    return days_between(signal.start, signal.end, timezone) if signal.start >= UNDATED_BEFORE else []


class Files(_FromRecordings):
    """Files that are judged whole, as a list. ``group`` names a file's parts. One that meets private time is out."""

    def __init__(self, *kinds: str, group: Callable[[clean.Source, str], list[str]] = by_start) -> None:
        self.kinds, self.group = kinds, group

    def open(self, job: Job) -> Reader:
        return _FileReader(job, self)


class _FileReader(_RecordingsReader):
    def __init__(self, job: Job, files: Files) -> None:
        super().__init__(job, files.kinds)
        self._groups: dict[str, list[clean.Source]] = defaultdict(list)
        hidden = private_spans(job.study, job.person) if self.has_any and job.has_private_time else spans()
        for source in self.recordings.sources if self.has_any else ():
            if source.sensor in source.streams and source.streams[source.sensor].kind in self.kinds:
                start, end = np.array([(one.start, one.end) for one in source.streams.values()]).T
                if hidden.empty or not touching(hidden, start, end).any():
                    for name in files.group(source, job.timezone):
                        self._groups[name].append(source)

    def names(self) -> list[str]:
        return self.job.within(sorted(self._groups))

    def key(self, names: Sequence[str]) -> Any:
        return [source.key for name in names for source in self._groups.get(name, ())]

    def view(self, names: Sequence[str]) -> list[File]:
        return [self._file(source) for name in names for source in self._groups.get(name, ())]

    def _file(self, source: clean.Source) -> File:
        settings, recordings = self.job.study.params.sensors[source.sensor], self.recordings
        return File(source, recordings.raw_path(source), settings, lambda: recordings.load_from(source, source.sensor))


class Labels(_FromRecordings):
    """The labels that touch the days, as ``start, end, activity, context``. With a column, only its labels."""

    def __init__(self, column: str | None = None) -> None:
        self.column = column

    def open(self, job: Job) -> Reader:
        return _LabelReader(job, self.column)


@cache
def _no_labels() -> pd.DataFrame:
    return label_table(None)


class _LabelReader(_RecordingsReader):
    def __init__(self, job: Job, column: str | None) -> None:
        super().__init__(job, [LABELS])
        self._column = column

    def names(self) -> list[str]:
        return self._days if self.has_any else []

    def key(self, names: Sequence[str]) -> Any:
        return self._hashes[self._touching(names)].tolist() if self.has_any else []

    def view(self, names: Sequence[str]) -> pd.DataFrame:
        return self._labels[self._touching(names)].reset_index(drop=True) if self.has_any else _no_labels().copy()

    @cached_property
    def _labels(self) -> pd.DataFrame:
        labels = self.recordings.labels()
        if self._column is None:
            return labels
        return labels[labels[self._column] != ""].assign(**dict.fromkeys({"activity", "context"} - {self._column}, ""))

    @cached_property
    def _spans(self) -> pd.DataFrame:
        return spans(instants(self._labels.start), instants(self._labels.end))

    @cached_property
    def _hashes(self) -> np.ndarray:
        return pd.util.hash_pandas_object(self._labels, index=False).to_numpy()

    @cached_property
    def _days(self) -> list[str]:
        stretches = union(self._spans).itertuples()
        days = {day for row in stretches for day in days_between(row.start, row.end, self.job.timezone)}
        return self.job.within(sorted(days))

    def _touching(self, days: Sequence[str]) -> np.ndarray:
        if not days:
            return np.zeros(len(self._spans), bool)
        first, last = (day_bounds(date.fromisoformat(days[side]), self.job.timezone)[side] for side in (0, -1))
        return (self._spans.start.to_numpy() < last) & (self._spans.end.to_numpy() >= first)
