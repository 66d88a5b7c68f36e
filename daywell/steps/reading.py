"""Raw files to clean recordings."""

import posixpath
import re
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from daywell import readers
from daywell.clock import SECOND
from daywell.errors import UnreadableFileError, describe, suggestion
from daywell.kinds import LABELS
from daywell.quality import files
from daywell.quality.meter import Meter
from daywell.readers.formats import companions
from daywell.readers.request import Notes, ReadOptions
from daywell.signals.calibration import still_points
from daywell.steps.corrections import update_corrections
from daywell.storage import corrections
from daywell.storage.clean import PieceWriter, Source, Stream, load_source
from daywell.storage.files import digest, keep_only, remove, replacing
from daywell.storage.raw import RawFile, raw_files
from daywell.study import Study

_LABELS_FILE = re.compile(r"labels\.(csv|tsv|txt|xlsx|parquet)(\.gz|\.zip)?", re.IGNORECASE)
_STREAMED_FILE = re.compile(r"live/[\dT-]{19}Z-[0-9a-f]{10}\.parquet")


def read_files(study: Study, person: str, as_of_ns: int | None = None) -> int:
    """Read each file that is new, or whose settings changed, and drop what removed files gave."""
    folder, sources, built = study.clean / person, [], 0
    found = raw_files(study.raw, person, memo=study.state / "hashes" / person / "raw.json", as_of_ns=as_of_ns)
    hashes = {file.name: file.md5 for file in found}
    for file in found:
        sensor, options = _sensor_of(study, person, file)
        parent, name = posixpath.split(file.name)
        beside = [hashes.get(f"{parent}/{other}") for other in companions(name)]
        key = digest(readers.VERSION, asdict(file), options, beside)
        if (source := load_source(folder / key)) is None:
            source = Source(key=key, file=file.name, md5=file.md5, sensor=sensor)
            with replacing(folder / key) as draft:
                draft.mkdir()
                _read_or_set_aside(study.raw / file.name, options, source, draft)
            built += 1
        sources.append(source)
    keep_only(folder, {corrections.FILE, *(source.key for source in sources)})
    update_corrections(folder, sources, study.timezone(person))
    return built


def _sensor_of(study: Study, person: str, file: RawFile) -> tuple[str, ReadOptions | str]:
    """The file's sensor, and how to read it or else why it cannot be."""
    _, name, *below = file.name.split("/")
    sensors, timezone, order = study.params.sensors, study.timezone(person), study.params.date_order
    if file.arriving:
        return name if below else "", "it is still being copied. The next run reads it once it has stopped changing."
    if not below:
        if _LABELS_FILE.fullmatch(name):
            return LABELS, ReadOptions(LABELS, timezone, date_order=order, person=person)
        return ("", f"it is in no sensor's folder. Move it to data/raw/{person}/<sensor>/, or name it labels.csv.")
    if name not in sensors:
        return name, f"params.yaml has no sensor {name}. Add it under sensors. {suggestion(name, sensors)}"
    options = ReadOptions.for_sensor(name, sensors[name], timezone)
    if _STREAMED_FILE.fullmatch("/".join(below)):  # The live service writes true UTC, whatever the device's exports do.
        options = replace(options, utc_is_local=False)
    return name, replace(options, date_order=options.date_order or order, person=person)


def _read_or_set_aside(path: Path, options: ReadOptions | str, source: Source, folder: Path) -> None:
    if isinstance(options, str):
        source.error = options
    else:
        try:
            _read(path, options, source, folder)
        except UnreadableFileError as error:
            source.error = str(error)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:  # One file must not stop the night.
            source.error = f"reading it failed ({describe(error)}). Please report this as a bug."
        if source.error:
            source.streams = {}
            keep_only(folder, ())
    source.save(folder)


def _read(path: Path, options: ReadOptions, source: Source, folder: Path) -> None:
    notes, still = Notes(), [np.empty((0, 4))]
    streams: dict[str, tuple[Meter, PieceWriter]] = {}
    try:
        for chunk in readers.read(path, options, notes):
            name = source.sensor if chunk.kind == options.kind else f"{source.sensor}.{chunk.kind}"
            if name not in streams:
                streams[name] = Meter(chunk.kind, options), PieceWriter(folder / name, options.timezone)
            for consumer in streams[name]:
                consumer.add(chunk)
            if chunk.kind == "accelerometer" and len(chunk.channels) == 3:
                start, mean = still_points(chunk)
                still.append(np.column_stack([start // SECOND, mean]))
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
    corrections.save_still_points(folder, _thinned(np.concatenate(still)))
    source.format, source.device = notes.format, notes.device
    source.warnings, source.repairs = notes.warnings, notes.repairs


def _thinned(points: np.ndarray) -> np.ndarray:
    """The first still point of each posture in each ten minutes, so that a night in one posture weighs little."""
    cells = np.column_stack([points[:, 0] // 600, np.rint(points[:, 1:] * 10)])
    return points[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
