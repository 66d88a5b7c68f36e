"""One person's recordings that passed validation: what every later step reads."""

from collections import defaultdict
from datetime import date
from pathlib import Path

import pandas as pd

from daywell.clock import timestamps
from daywell.kinds import LABELS
from daywell.recording import Recording
from daywell.signals.merging import merge
from daywell.storage.clean import WHOLE, Source, load_piece, load_sources
from daywell.storage.files import digest
from daywell.study import Study


class Recordings:
    def __init__(self, study: Study, person: str) -> None:
        self._folder = study.clean / person
        self._raw = study.raw
        verdicts = study.table("validation", person)
        passed = set(verdicts.file[verdicts.status != "rejected"])
        self.sources = [source for source in load_sources(self._folder) if source.file in passed]
        self.kinds: dict[str, str] = {}
        self._holders: dict[str, dict[str, list[Source]]] = defaultdict(lambda: defaultdict(list))
        for source in self.sources:
            for name, stream in source.streams.items():
                self.kinds[name] = stream.kind
                for piece in stream.pieces:
                    self._holders[name][piece].append(source)

    def streams(self, *kinds: str) -> list[str]:
        """The names of the person's streams of these kinds."""
        return sorted(name for name, kind in self.kinds.items() if kind in kinds)

    def days(self, streams: list[str]) -> list[date]:
        """The local days on which any of these streams, of kinds stored by day, has rows."""
        pieces = {piece for stream in streams for piece in self._holders[stream]}
        return sorted(date.fromisoformat(piece) for piece in pieces - {WHOLE})

    def key(self, streams: list[str], day: date | None = None) -> str:
        """A hash of just what ``load`` gives for these streams."""
        piece = day.isoformat() if day else WHOLE
        return digest(
            {
                stream: [source.streams[stream].pieces[piece] for source in self._holders[stream][piece]]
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

    def load_from(self, source: Source, stream: str, piece: str = WHOLE) -> Recording:
        """The rows that one file gave."""
        return load_piece(self._folder / source.key, stream, piece, self.kinds[stream])

    def raw_path(self, source: Source) -> Path:
        """The file itself, for sound, which is never copied."""
        return self._raw / source.file

    def labels(self) -> pd.DataFrame:
        """``start, end, activity, context`` in order of time. A label that is not given is ``""``."""
        rows = self.load(LABELS)
        labels = pd.DataFrame(
            {"start": rows.time, **rows.channels} if rows else None, columns=["start", "end", "activity", "context"]
        )
        labels = labels.fillna({"activity": "", "context": ""}).astype({"activity": str, "context": str})
        return labels.assign(start=timestamps(labels.start.to_numpy()), end=timestamps(labels.end.to_numpy()))
