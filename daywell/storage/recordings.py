"""One person's recordings that passed validation: what every later step reads."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache
from pathlib import Path

import pandas as pd

from daywell.core.clock import day_bounds, timestamps
from daywell.core.files import digest
from daywell.core.kinds import LABELS, SYNC
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.calibration import Calibration
from daywell.core.signals.merging import merge
from daywell.storage import corrections
from daywell.storage.clean import WHOLE, Source, from_table, load_piece, load_sources, to_table
from daywell.storage.corrections import Corrections
from daywell.storage.folders import Folders
from daywell.storage.names import on_disk
from daywell.storage.partitions import DamagedFileError, Partitions, read_parquet
from daywell.storage.raw import stamp
from daywell.storage.tables import VALIDATION

_MANY_FILES = 8


@lru_cache(maxsize=64)
def _passed(folder: Path, verdicts: tuple[Path, ...], _stamps: str) -> tuple[list[Source], Corrections]:
    """Every step asks, for every person, so the answer is kept for as long as the files are untouched."""
    rows = [row for path in verdicts for row in read_parquet(path, ["file", "status"]).to_pylist()]
    passed = {row["file"] for row in rows if row["status"] != "rejected"}
    return [source for source in load_sources(folder) if source.file in passed], Corrections.load(folder)


@lru_cache(maxsize=100_000)
def _kinds(folder: Path, verdicts: tuple[Path, ...], stamps: str) -> frozenset[str]:
    return frozenset(stream.kind for one in _passed(folder, verdicts, stamps)[0] for stream in one.streams.values())


def _state(study: Folders, person: str) -> tuple[Path, tuple[Path, ...], str]:
    folder, stored = study.clean / person, VALIDATION.of(study.root, person)
    verdicts = tuple(map(stored.path, stored.names()))
    return folder, verdicts, str([stamp(path) for path in (*verdicts, folder, folder / corrections.FILE)])


def recorded_kinds(study: Folders, person: str) -> frozenset[str]:
    """The kinds of a person's recordings. It is quick for a whole cohort, since so little has to be remembered."""
    return _kinds(*_state(study, person))


def _joined_key(hashes: list[str]) -> str:
    return f"{len(hashes)} {digest(hashes)}"


def label_table(rows: Recording | None) -> pd.DataFrame:
    rows = rows and rows[rows.channels["activity"] != SYNC]
    labels = pd.DataFrame(
        {"start": rows.time, **rows.channels} if rows else None, columns=["start", "end", "activity", "context"]
    )
    labels = labels.fillna({"activity": "", "context": ""}).astype({"activity": str, "context": str})
    return labels.assign(start=timestamps(labels.start.to_numpy()), end=timestamps(labels.end.to_numpy()))


class Recordings:
    """Acceleration comes calibrated, and a file that has a shake marker comes on the clock of the labels."""

    def __init__(self, study: Folders, person: str) -> None:
        self._folder, self._raw, self._timezone = study.clean / person, study.raw, study.timezone(person)
        self._index(*_passed(*_state(study, person)))

    def _index(self, sources: list[Source], corrections: Corrections) -> None:
        self.sources, self._corrections = list(sources), corrections
        self.kinds: dict[str, str] = {}
        self._holders: dict[str, dict[str, list[Source]]] = defaultdict(lambda: defaultdict(list))
        for source in self.sources:
            for name, stream in source.streams.items():
                self.kinds[name] = stream.kind
                for piece in self._shifted(source, name) or stream.pieces:
                    self._holders[name][piece].append(source)

    def streams(self, *kinds: str) -> list[str]:
        """The names of the person's streams of these kinds."""
        return sorted(name for name, kind in self.kinds.items() if kind in kinds)

    def days(self, streams: list[str]) -> list[date]:
        """The local days on which any of these streams, of kinds stored by day, has rows."""
        pieces = {piece for stream in streams for piece in self._holders[stream]}
        return sorted(date.fromisoformat(piece) for piece in pieces - {WHOLE})

    def has_rows(self, stream: str, day: str) -> bool:
        return bool(self._holders[stream].get(day))

    def key(self, streams: list[str], day: date | None = None) -> str:
        """A hash of just what ``load`` gives for these streams."""
        piece = day.isoformat() if day else WHOLE
        return digest(
            {
                stream: [self._key_from(source, stream, piece) for source in self._holders[stream][piece]]
                for stream in streams
                if piece in self._holders[stream]
            }
        )

    def load(self, stream: str, day: date | None = None) -> Recording | None:
        """A stream's rows on one day, from all files, in order and with no row twice.

        Leave ``day`` out for a kind that is stored whole. ``None`` where there are no rows.
        """
        piece = day.isoformat() if day else WHOLE
        parts = [self.load_from(source, stream, piece) for source in self._holders[stream].get(piece, [])]
        return merge(parts) if parts else None

    def load_whole(self, stream: str, joined: Partitions) -> Recording:
        """As ``load`` gives it. A copy of many files' rows is kept in ``joined``, so a night opens only its own."""
        sources = self._holders[stream][WHOLE]
        if len(sources) < _MANY_FILES:
            joined.path(stream).unlink(missing_ok=True)
            return merge([self.load_from(source, stream) for source in sources])
        hashes = [source.streams[stream].pieces[WHOLE] for source in sources]
        parts, count = self._joined(stream, joined, hashes)
        rows = concatenate([*parts, *(self.load_from(source, stream) for source in sources[count:])])
        if count < len(sources):
            joined.write(stream, _joined_key(hashes), to_table(rows))
        return merge([rows])

    def _joined(self, stream: str, joined: Partitions, hashes: list[str]) -> tuple[list[Recording], int]:
        """The copy, if it is of the first of these pieces, and of how many."""
        key = joined.key(stream) or ""
        if (count := key.partition(" ")[0]).isdecimal() and key == _joined_key(hashes[: int(count)]):
            with suppress(DamagedFileError):
                return [from_table(read_parquet(joined.path(stream)), self.kinds[stream])], int(count)
        return [], 0

    def load_from(self, source: Source, stream: str, piece: str = WHOLE) -> Recording:
        """The rows that one file gave."""
        if shifted := self._shifted(source, stream):
            rows = concatenate([self._piece(source, stream, stored) for stored in shifted[piece]])
            time = rows.time + self._corrections.shifts[source.key].nanoseconds
            start, end = day_bounds(date.fromisoformat(piece), self._timezone)
            rows = replace(rows, time=time)[(time >= start) & (time < end)]
        else:
            rows = self._piece(source, stream, piece)
        calibration = self._calibration(source, stream, piece)
        return calibration.apply(rows) if calibration else rows

    def calibration(self, stream: str) -> Calibration | None:
        """The one that ``load`` applies on the stream's latest day, for samples that arrive live."""
        days = self._holders[stream]
        return self._calibration(days[max(days)][-1], stream, max(days)) if days else None

    def raw_path(self, source: Source) -> Path:
        """The file itself, for sound, which is never copied."""
        return on_disk(self._raw, source.file)

    def labels(self) -> pd.DataFrame:
        """``start, end, activity, context`` in order of time. A label that is not given is ``""``."""
        return label_table(self.load(LABELS))

    def _piece(self, source: Source, stream: str, piece: str) -> Recording:
        return load_piece(f"{self._folder}/{source.key}", stream, piece, self.kinds[stream])

    def _shifted(self, source: Source, stream: str) -> dict[str, list[str]]:
        shift = self._corrections.shifts.get(source.key)
        return shift.days.get(stream, {}) if shift else {}

    def _calibration(self, source: Source, stream: str, piece: str) -> Calibration | None:
        fits = self._corrections.calibrations.get(source.key, {})
        return fits.get(piece) if self.kinds[stream] == "accelerometer" else None

    def _key_from(self, source: Source, stream: str, piece: str) -> object:
        hashes, calibration = source.streams[stream].pieces, self._calibration(source, stream, piece)
        if shifted := self._shifted(source, stream):
            shift = self._corrections.shifts[source.key].nanoseconds
            return [hashes[stored] for stored in shifted[piece]], shift, calibration
        return (hashes[piece], calibration) if calibration else hashes[piece]
