"""Raw files and what was read from them, as the input and output of steps."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from daywell.core.errors import suggestion, unopened
from daywell.core.files import digest, keep_only, read_json, replacing, write_json
from daywell.core.kinds import KINDS, LABELS
from daywell.ingest.readers import VERSION
from daywell.ingest.readers.exports.whole import belonging
from daywell.ingest.readers.files import File
from daywell.ingest.readers.formats import companions, export_in
from daywell.ingest.readers.request import ReadOptions
from daywell.steps.job import Job, Reader
from daywell.steps.writes import Documents, Output
from daywell.storage import corrections
from daywell.storage.clean import Source, load_source, load_sources
from daywell.storage.data_set import Stored
from daywell.storage.data_sets import CLEAN, CORRECTIONS, RAW
from daywell.storage.notes import NOTES, PROFILE
from daywell.storage.raw import RawFile, raw_files
from daywell.storage.tables import VALIDATION

_LABELS_FILE = re.compile(r"labels\.(csv|tsv|txt|xlsx|parquet)(\.gz|\.zip)?", re.IGNORECASE)
_STREAMED_FILE = re.compile(r"live/[\dT-]{19}Z-[0-9a-f]{10}\.parquet")

CORRECTIONS_FILE = Documents(CORRECTIONS, (corrections.FILE,))


class Unread(NamedTuple):
    file: RawFile
    path: Path
    sensor: str
    options: ReadOptions | str
    """How to read it, or else why it cannot be."""
    export: "Export | None" = None


class Export(NamedTuple):
    """The files that apps exported into one sensor's folder. They are read together, and stored under the first."""

    folder: Path
    files: list[str]
    """By their path from the folder."""
    first: str
    """By its name below ``data/raw``."""
    tables: frozenset[str]
    """The names of those that fit a layout."""


class RawFiles:
    """A person's files under ``data/raw``, by name. One that changed since the run began counts as arriving."""

    data: tuple[Stored, ...] = (RAW,)

    def open(self, job: Job) -> Reader:
        return _RawReader(job)


class _RawReader(Reader):
    def __init__(self, job: Job) -> None:
        study, self._job = job.study, job
        memo = study.state / "hashes" / job.person / "raw.json"
        found = raw_files(study.raw, job.person, memo=memo, as_of_ns=job.given.get("started_ns"))
        written = {f"{job.person}/{name}" for name in (NOTES, PROFILE)}  # They are no recordings.
        self._files = {file.name: file for file in found if file.name not in written}
        self._settings = cache(self._find_settings)
        self._unopened: dict[str, str] = {}

    def names(self) -> list[str]:
        return sorted(self._files)

    def key(self, names: Sequence[str]) -> Any:
        return [(self._files[name], self._settings(*self._place(name))[2], self._beside(name)) for name in names]

    def view(self, names: Sequence[str]) -> list[Unread]:
        return list(map(self.one, names))

    def one(self, name: str) -> Unread:
        sensor, options, _ = self._settings(*self._place(name))
        export = self._exports.get(name)
        return Unread(self._files[name], self._job.study.raw / name, sensor, self._unopened.get(name, options), export)

    @cached_property
    def _exports(self) -> dict[str, Export]:
        """For each file that is part of one. What a file was recognised as is remembered while it is unchanged.

        One that cannot be opened may be part of an export, so it is not read alone.
        """
        raw, memo = self._job.study.raw, self._job.study.state / "hashes" / self._job.person / "exports.json"
        known, current = read_json(memo, {}), {}
        sensors: dict[str, dict[str, str]] = defaultdict(dict)
        for name in self.names():
            place, md5 = self._place(name), self._files[name].md5
            sensor, options, _ = self._settings(*place)
            of_measures = isinstance(options, ReadOptions) and KINDS[options.kind or LABELS].any_numeric
            if of_measures and md5 and not place[2] and (raw / name).is_file():
                key = f"{VERSION} {md5} {name}"
                try:
                    current[key] = known[key] if key in known else export_in(File.on_disk(raw / name))
                except OSError as error:
                    self._unopened[name] = unopened(error)
                    continue
                sensors[f"{self._job.person}/{sensor}"][name.split("/", 2)[2]] = current[key]
        if current != known:
            write_json(memo, current)
        found: dict[str, Export] = {}
        for folder, apps in sensors.items():
            if files := belonging(apps):
                tables = frozenset(f"{folder}/{path}" for path in files if apps[path])
                export = Export(raw / folder, files, min(tables, default=f"{folder}/{files[0]}"), tables)
                found |= {f"{folder}/{path}": export for path in files}
        return found

    def _beside(self, name: str) -> list[Any]:
        if export := self._exports.get(name):
            folder = "/".join(name.split("/")[:2])
            return (
                [self._files[f"{folder}/{path}"] for path in export.files] if name == export.first else [export.first]
            )
        parent, own = posixpath.split(name)
        found = (self._files.get(f"{parent}/{other}") for other in companions(own))
        return [file.md5 if file else None for file in found]

    def _place(self, name: str) -> tuple[str, bool, bool, bool]:
        _, top, *below = name.split("/")
        return top, bool(below), bool(_STREAMED_FILE.fullmatch("/".join(below))), self._files[name].arriving

    def _find_settings(self, *place: Any) -> tuple[str, ReadOptions | str, str]:
        sensor, options = self._sensor_of(*place)
        return sensor, options, digest(options)

    def _sensor_of(self, name: str, in_folder: bool, streamed: bool, arriving: bool) -> tuple[str, ReadOptions | str]:
        params, person, timezone = self._job.study.params, self._job.person, self._job.timezone
        if arriving:
            return name * in_folder, "it is still being copied. The next run reads it once it has stopped changing."
        if not in_folder:
            if _LABELS_FILE.fullmatch(name):
                catalogue = params.catalogue.for_values(only_vital=True)
                return LABELS, ReadOptions(
                    LABELS, timezone, date_order=params.date_order, person=person, catalogue=catalogue
                )
            return "", f"it is in no sensor's folder. Move it to data/raw/{person}/<sensor>/, or name it labels.csv."
        if name not in params.sensors:
            return name, f"params.yaml has no sensor {name}. Add it under sensors. {suggestion(name, params.sensors)}"
        options = ReadOptions.for_sensor(name, params.sensors[name], timezone, params.catalogue)
        if streamed:  # The live service writes true UTC, whatever the device's exports do.
            options = replace(options, utc_is_local=False)
        return name, replace(options, date_order=options.date_order or params.date_order, person=person)


@dataclass(frozen=True)
class CleanFolders(Output):
    """A folder for each file, named by its key. A file may not fit in memory, so the step gives a function that
    fills the folder and describes it."""

    data: Stored = CLEAN

    def is_current(self, job: Job, name: str, key: str) -> bool:
        source = load_source(f"{job.study.clean}/{job.person}/{key}")
        return source is not None and not source.unopened

    def write(self, job: Job, name: str, key: str, result: Callable[[Path], Source]) -> None:
        with replacing(job.study.clean / job.person / key) as draft:
            draft.mkdir()
            result(draft).model_copy(update={"key": key}).save(draft)

    def keep_only(self, job: Job, keys: Mapping[str, str]) -> None:
        keep_only(job.study.clean / job.person, {corrections.FILE, CORRECTIONS_FILE.key_file, *keys.values()})


class Clean(NamedTuple):
    folder: Path
    sources: list[Source]


class CleanFiles:
    """What reading gave, by the name of the file: all of it, or only files with a signal of these kinds."""

    data: tuple[Stored, ...] = (CLEAN,)

    def __init__(self, *kinds: str) -> None:
        self._kinds = kinds

    def open(self, job: Job) -> Reader:
        return _CleanReader(job, self)

    def sources(self, job: Job) -> list[Source]:
        found = load_sources(job.study.clean / job.person)
        return [one for one in found if not self._kinds or any(s.kind in self._kinds for s in one.streams.values())]


class CorrectedFiles(CleanFiles):
    """The same, for a step that also reads their corrections."""

    data = (CLEAN, CORRECTIONS)


class ValidFiles(CleanFiles):
    """Only the files that passed the gate."""

    data = (CLEAN, VALIDATION)

    def sources(self, job: Job) -> list[Source]:
        return job.study.recordings(job.person).sources


class _CleanReader(Reader):
    def __init__(self, job: Job, files: CleanFiles) -> None:
        self._job, self._files = job, files

    def names(self) -> list[str]:
        return list(self._sources)

    def key(self, names: Sequence[str]) -> Any:
        notes = CORRECTIONS in self._files.data and corrections.Corrections.load(self.view(()).folder).notes
        sources = (self._sources[name] for name in names)
        return [(one.key, one.error) if one.unopened else one.key for one in sources], notes

    def view(self, names: Sequence[str]) -> Clean:
        return Clean(self._job.study.clean / self._job.person, [self._sources[name] for name in names])

    @cached_property
    def _sources(self) -> dict[str, Source]:
        return {source.file: source for source in self._files.sources(self._job)}
