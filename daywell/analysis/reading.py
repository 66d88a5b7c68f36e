"""A file or a DataFrame as recordings, by the readers and checks that a study uses."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

import pandas as pd
import pyarrow as pa

from daywell.core.errors import DaywellError, UnreadableFileError, UsageError
from daywell.core.kinds import KINDS, SENSOR_KINDS
from daywell.core.recording import Recording
from daywell.ingest import readers
from daywell.ingest.quality import files
from daywell.ingest.quality.meter import Meter
from daywell.ingest.readers.files import File
from daywell.ingest.readers.formats import read_file
from daywell.ingest.readers.mending import mend
from daywell.ingest.readers.request import Notes, ReadOptions

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame


class DataWarning(UserWarning):
    """Something in a recording was left out, mended or doubtful."""


class _InMemory(File):
    def open(self) -> IO[bytes]:
        return self.opener()

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        yield self.opener()


def read_signals(data: Data, options: ReadOptions, place: str = "") -> dict[str, list[Recording]]:
    """The chunks of each kind of signal, the main one first. What a study would set aside is an error here."""
    place = place or ("The table" if isinstance(data, pd.DataFrame) else str(data))
    notes = Notes()
    chunks: dict[str, list[Recording]] = {}
    meters: dict[str, Meter] = {}
    try:
        for chunk in _chunks(data, options, notes):
            chunks.setdefault(chunk.kind, []).append(chunk)
            meters.setdefault(chunk.kind, Meter(chunk.kind, options)).add(chunk)
    except UnreadableFileError as error:
        raise DaywellError(f"{place}: {error}") from None
    if not chunks:
        raise DaywellError(f"{place}: {files.nothing_read(notes)}")
    if options.kind and options.kind not in chunks:
        raise DaywellError(f"{place}: it holds {' and '.join(chunks)} data, but no {options.kind} data.")
    ranking = [options.kind, *(kind for kind in SENSOR_KINDS if kind != "epochs"), *KINDS]
    kept: dict[str, list[Recording]] = {}
    for kind in sorted(chunks, key=ranking.index):
        quality = meters[kind].quality(notes)
        if (refusal := files.refusal(kind, quality | {"sensor": options.sensor})) is None:
            kept[kind] = chunks[kind]
            notes.repairs += files.cautions(kind, quality)
        elif not kept:
            raise DaywellError(f"{place}: {refusal}")
    for remark in notes.repairs:
        warnings.warn(f"{place}: {remark}", DataWarning, stacklevel=4)
    return kept


def _chunks(data: Data, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    if not isinstance(data, pd.DataFrame):
        if not Path(data).expanduser().exists():
            raise UsageError(f"{data}: no such file. Check the path.")
        return readers.read(Path(data).expanduser(), options, notes)
    if isinstance(data.index, pd.DatetimeIndex) or any(data.index.names):
        data = data.reset_index(names=None if any(data.index.names) else "time")
    try:
        content = data.rename(columns=str).to_parquet(index=False, compression=None)
    except (pa.ArrowException, ValueError) as error:
        raise UsageError(f"The table cannot be read ({error}). Give each column one name and one type.") from None
    return mend(read_file(_InMemory("table.parquet", lambda: io.BytesIO(content)), options, notes), options, notes)
