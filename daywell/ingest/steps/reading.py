"""Raw files to clean recordings."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from daywell.core.errors import UnreadableFileError, describe
from daywell.core.files import keep_only, remove
from daywell.ingest import readers
from daywell.ingest.quality import files
from daywell.ingest.quality.meter import Meter
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.steps.corrections import calibration_points, still_rows
from daywell.ingest.steps.sources import (
    CleanFolders,
    RawFiles,
    Unread,
)
from daywell.steps.declaring import Each, step
from daywell.steps.reads import (
    same_part,
)
from daywell.storage import corrections
from daywell.storage.clean import PieceWriter, Source, Stream

_FILES = RawFiles()


@step(version=readers.VERSION, parts=Each(_FILES), reads={"unread": same_part(_FILES)}, writes=[CleanFolders()])
def read_files(unread: Unread) -> Callable[[Path], Source]:
    """Each raw file, in UTC and fixed units. One that cannot be read is set aside with the reason."""
    return partial(_read_or_set_aside, unread)


def _read_or_set_aside(unread: Unread, folder: Path) -> Source:
    source = Source(file=unread.file.name, md5=unread.file.md5, sensor=unread.sensor)
    if isinstance(unread.options, str):
        source.error = unread.options
        return source
    if (export := unread.export) and export.first != source.file:
        source.warnings = [
            f"it is read with the rest of its export: see {export.first}"
            if source.file in export.tables
            else f"it is part of the export with {export.first}, and holds nothing that daywell reads"
        ]
        return source
    try:
        _read(export.folder if export else unread.path, export.files if export else [], unread.options, source, folder)
    except UnreadableFileError as error:
        source.error = str(error)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:  # One file must not stop the night.
        source.error = f"reading it failed ({describe(error)}). Please report this as a bug."
    if source.error:
        source.streams = {}
        keep_only(folder, ())
    return source


def _read(path: Path, only: list[str], options: ReadOptions, source: Source, folder: Path) -> None:
    notes, still = Notes(), [np.empty((0, 4))]
    streams: dict[str, tuple[Meter, PieceWriter]] = {}
    try:
        for chunk in readers.read(path, options, notes, only=only):
            name = source.sensor if chunk.kind == options.kind else f"{source.sensor}.{chunk.kind}"
            if name not in streams:
                streams[name] = Meter(chunk.kind, options), PieceWriter(folder / name, options.timezone)
            for consumer in streams[name]:
                consumer.add(chunk)
            still.append(still_rows(chunk))
    finally:
        pieces = {name: writer.close() for name, (_, writer) in streams.items()}
    if source.sensor not in streams and not notes.part_of_export:
        held = " and ".join(meter.kind for meter, _ in streams.values())
        wrong = f"it holds {held} data, but no {options.kind} data. Move it to the right sensor's folder."
        raise UnreadableFileError(wrong if held and not notes.repairs else files.nothing_read(notes))
    for name, (meter, _) in streams.items():
        quality = meter.quality(notes)
        # The gate judges a file as a whole, and a dead second signal must not cost it the first.
        lesser = name != source.sensor and source.sensor in streams
        if lesser and (refusal := files.refusal(meter.kind, quality | {"sensor": source.sensor})):
            notes.repair(f"left out its {meter.kind}: {refusal.partition('. ')[0]}")
            remove(folder / name)
            continue
        source.streams[name] = Stream(
            kind=meter.kind, start=meter.start, end=meter.end, quality=quality, pieces=pieces[name]
        )
    corrections.save_still_points(folder, calibration_points(still))
    source.format, source.device = notes.format, notes.device
    source.warnings, source.repairs = notes.warnings, notes.repairs
