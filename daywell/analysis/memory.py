"""A study that is held in memory, so that its steps can run where there is no folder."""

import io
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from daywell import pipeline
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.merging import merge
from daywell.ingest.steps.calendar import last_recorded_day
from daywell.ingest.steps.corrections import calibration_points, calibrations, still_rows
from daywell.params import Params
from daywell.steps.declaring import Step
from daywell.steps.graph import ancestors
from daywell.steps.runner import Work
from daywell.steps.writes import EachDay, EachPerson
from daywell.storage.clean import WHOLE, Source, Stream, split_into_pieces
from daywell.storage.corrections import Corrections
from daywell.storage.data_set import DataSet
from daywell.storage.data_sets import DECLARED
from daywell.storage.partitions import Header, Partitions
from daywell.storage.recordings import Recordings
from daywell.study import Study


@dataclass(frozen=True)
class _Buffers(Partitions):
    """Each partition is Parquet in a buffer, which pyarrow reads as it does a path."""

    held: dict[str, tuple[pa.Buffer, int]] = field(default_factory=dict)

    def path(self, name: str) -> Any:
        return self.held[name][0]

    def names(self) -> list[str]:
        return sorted(self.held)

    def header(self, name: str) -> Header | None:
        return Header("", name, self.held[name][1]) if name in self.held else None

    def write(self, name: str, key: str, rows: pd.DataFrame | pa.Table | None) -> None:
        if rows is not None:
            pq.write_table(rows, content := io.BytesIO(), compression="lz4", use_dictionary=False)
            self.held[name] = pa.py_buffer(content.getvalue()), len(rows)


class _HeldRecordings(Recordings):
    def __init__(self, sensor: str, signals: Mapping[str, Sequence[Recording]], timezone: str) -> None:
        """``signals`` has the chunks of each kind, the sensor's own first."""
        source = Source(file=f"/{sensor}/", md5="", sensor=sensor)
        self._pieces: dict[tuple[str, str], list[Recording]] = defaultdict(list)
        for kind, chunks in signals.items():
            name = f"{sensor}.{kind}" if source.streams else sensor
            start, end = min(chunk.time.min() for chunk in chunks), max(chunk.time.max() for chunk in chunks)
            source.streams[name] = Stream(kind=kind, start=start, end=end, quality={})
            for piece, rows in (part for chunk in chunks for part in split_into_pieces(chunk, timezone)):
                self._pieces[name, piece].append(rows)
                source.streams[name].pieces[piece] = ""
        points = calibration_points([np.empty((0, 4)), *map(still_rows, signals.get("accelerometer", ()))])
        self._timezone = timezone
        self._index([source], Corrections(calibrations=calibrations([source], lambda _: points, timezone)))

    def load_whole(self, stream: str, joined: Partitions) -> Recording:
        """There is no folder for a joined copy."""
        return merge([self._piece(self.sources[0], stream, WHOLE)])

    def _piece(self, source: Source, stream: str, piece: str) -> Recording:
        return concatenate(self._pieces[stream, piece])


@dataclass(frozen=True)
class MemoryStudy(Study):
    held: dict[str, Recordings] = field(default_factory=dict)
    _stored: dict[tuple[str, str], _Buffers] = field(default_factory=dict)

    @classmethod
    def of(cls, params: Params, sensor: str, people: Mapping[str, Mapping[str, Sequence[Recording]]]) -> Self:
        """Each person has the signals of one file, from the one sensor."""
        held = {name: _HeldRecordings(sensor, signals, params.timezone_of(name)) for name, signals in people.items()}
        return cls(Path(os.devnull), params, dict(held))

    def people(self) -> list[str]:
        return sorted(self.held)

    def recordings(self, person: str) -> Recordings:
        return self.held[person]

    def recorded_kinds(self, person: str) -> frozenset[str]:
        return frozenset(self.held[person].kinds.values())

    def stored(self, data_set: DataSet | str, person: str) -> Partitions:
        found = DECLARED[data_set] if isinstance(data_set, str) else data_set
        assert isinstance(found, DataSet)
        on_disk = found.of(self.root, person)
        return self._stored.setdefault((found.name, person), _Buffers(on_disk.folder, on_disk.schema))

    def compute(self, target: Step, *, skip: Sequence[Step] = ()) -> None:
        """Run a step and those before it, but for reading, which is done, and training."""
        needed = {target, pipeline.recorded_span, *ancestors(target, pipeline.STEPS)}
        skipped = {pipeline.read_files, pipeline.find_corrections, pipeline.validate_files, *pipeline.TRAIN, *skip}
        for step in (step for step in pipeline.STEPS if step in needed - skipped):
            through = date.max if step in pipeline.PREPARE else last_recorded_day(self)
            for person in [""] if step.whole_study else self.people():
                self._run(Work(step, self, person, through, {"people": self.people(), "data_version": ""}), step)

    def _run(self, work: Work, step: Step) -> None:
        for part in work.parts:
            for output, result in work.results(part):
                if isinstance(output, EachPerson):
                    tables = {(person, part.name): table for person, table in result.items()}
                else:
                    by_name = result if isinstance(output, EachDay) else {part.name: result}
                    tables = {(work.job.person, name): table for name, table in by_name.items()}
                for (person, name), table in tables.items():
                    self.stored(output.data, person).write(name, "", table)
            work.job.wrote(part.name, step.outputs)
