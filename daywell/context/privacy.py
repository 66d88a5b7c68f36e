"""Private time. Every step of the nightly flow that infers something from recordings reads them through here.

``predict_contexts`` finds the private spans, so it runs before those steps.
"""

from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from daywell.clock import instants
from daywell.context.spans import touching, union
from daywell.kinds import LABELS
from daywell.recording import Recording
from daywell.storage.clean import WHOLE, Source
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

PRIVATE = "private"
"""The name of the interim partitions that hold the spans. Someone with no private context has none."""


def private_spans(study: Study, person: str, day: date | str | None = None) -> pd.DataFrame:
    """``start, end`` as instants, in order, of the private time on one local day or on all."""
    stored = study.interim(person, PRIVATE)
    names = stored.names() if day is None else [str(day)]
    return union(*(stored.read(name) for name in names if stored.path(name).exists()))


def privacy_key(study: Study, person: str, day: date | str | None = None) -> str:
    """A hash of just what ``private_spans`` gives, for the key of whatever leaves those spans out."""
    stored = study.interim(person, PRIVATE)
    if day is not None:
        return stored.key(str(day)) or ""
    return digest(keys) if (keys := stored.keys()) else ""


def without_private(study: Study, person: str, rows: pd.DataFrame, day: date | str | None = None) -> pd.DataFrame:
    """The windows, or other rows with ``start`` and ``end`` as timestamps, that touch no private time."""
    hidden = private_spans(study, person, day)
    if hidden.empty or rows.empty:
        return rows
    return rows[~touching(hidden, instants(rows.start), instants(rows.end))].reset_index(drop=True)


class PublicRecordings(Recordings):
    """A person's recordings as if every device had been off in private time.

    A ``daily`` sensor's totals cannot be split, and stay whole.
    """

    def __init__(self, study: Study, person: str) -> None:
        super().__init__(study, person)
        self._study, self._person = study, person

    def key(self, streams: list[str], day: date | None = None) -> str:
        key, privacy = super().key(streams, day), privacy_key(self._study, self._person, day)
        return digest(key, privacy) if privacy else key

    def load(self, stream: str, day: date | None = None) -> Recording | None:
        return super().load(stream, day) or None

    def load_from(self, source: Source, stream: str, piece: str = WHOLE) -> Recording:
        rows = super().load_from(source, stream, piece)
        hidden = private_spans(self._study, self._person, None if piece == WHOLE else piece)
        if hidden.empty or rows.kind in ("daily", LABELS):
            return rows
        return rows[~touching(hidden, rows.time, rows.channels["end"] if rows.kind == "events" else rows.time)]

    def is_private(self, source: Source) -> bool:
        """Whether any of a file falls in private time: for sound and trials, which are judged whole."""
        return any(
            touching(self._hidden, np.array([stream.start]), np.array([stream.end]))[0]
            for stream in source.streams.values()
        )

    @cached_property
    def _hidden(self) -> pd.DataFrame:
        return private_spans(self._study, self._person)
