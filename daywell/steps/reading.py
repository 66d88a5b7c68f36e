"""Raw files to clean recordings."""

from dataclasses import asdict
from pathlib import Path

from daywell import readers
from daywell.errors import UnreadableFileError, suggestion
from daywell.kinds import LABELS
from daywell.quality.meter import Meter
from daywell.readers.request import Notes, ReadOptions
from daywell.storage.clean import PieceWriter, Source, Stream, load_source
from daywell.storage.files import digest, keep_only, replacing
from daywell.storage.raw import RawFile, raw_files
from daywell.study import Study


def read_files(study: Study, person: str, as_of_ns: int | None = None) -> int:
    """Read each file that is new, or whose settings changed, and drop what removed files gave."""
    folder, keys, built = study.clean / person, set(), 0
    for file in raw_files(study.raw, person, memo=study.state / "hashes" / person / "raw.json", as_of_ns=as_of_ns):
        sensor, options = _sensor_of(study, person, file)
        key = digest(readers.VERSION, asdict(file), options)
        keys.add(key)
        if load_source(folder / key) is None:
            source = Source(key=key, file=file.name, md5=file.md5, sensor=sensor)
            with replacing(folder / key) as draft:
                draft.mkdir()
                _read_or_set_aside(study.raw / file.name, options, source, draft)
            built += 1
    keep_only(folder, keys)
    return built


def _sensor_of(study: Study, person: str, file: RawFile) -> tuple[str, ReadOptions | str]:
    """The file's sensor, and how to read it or else why it cannot be."""
    _, name, *below = file.name.split("/")
    sensors, timezone = study.params.sensors, study.timezone(person)
    if file.arriving:
        return name if below else "", "it is still being copied. The next run reads it once it has stopped changing."
    if not below:
        if name.lower() == "labels.csv":
            return LABELS, ReadOptions(LABELS, timezone)
        return ("", f"it is in no sensor's folder. Move it to data/raw/{person}/<sensor>/, or name it labels.csv.")
    if name not in sensors:
        return name, f"params.yaml has no sensor {name}. Add it under sensors. {suggestion(name, sensors)}"
    return name, ReadOptions.for_sensor(name, sensors[name], timezone)


def _read_or_set_aside(path: Path, options: ReadOptions | str, source: Source, folder: Path) -> None:
    if isinstance(options, str):
        source.error = options
    else:
        try:
            _read(path, options, source, folder)
        except UnreadableFileError as error:
            source.error, source.streams = str(error), {}
            keep_only(folder, ())
    source.save(folder)


def _read(path: Path, options: ReadOptions, source: Source, folder: Path) -> None:
    notes = Notes()
    streams: dict[str, tuple[Meter, PieceWriter]] = {}
    try:
        for chunk in readers.read(path, options, notes):
            name = source.sensor if chunk.kind == options.kind else f"{source.sensor}.{chunk.kind}"
            if name not in streams:
                streams[name] = Meter(chunk.kind, options), PieceWriter(folder / name, options.timezone)
            for consumer in streams[name]:
                consumer.add(chunk)
    finally:
        pieces = {name: writer.close() for name, (_, writer) in streams.items()}
    if source.sensor not in streams:
        raise UnreadableFileError(f"it holds no {options.kind} data. Move it to the right sensor's folder.")
    source.format, source.warnings, source.repairs = notes.format, notes.warnings, notes.repairs
    source.streams = {
        name: Stream(kind=meter.kind, start=meter.start, end=meter.end, quality=meter.quality(), pieces=pieces[name])
        for name, (meter, _) in streams.items()
    }
