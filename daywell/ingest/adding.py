"""``daywell add``: files are recognised, and copied into the folder of a sensor that fits them."""

import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from daywell.core.errors import UnreadableFileError, UsageError
from daywell.core.files import file_md5
from daywell.core.kinds import KINDS, LABELS
from daywell.ingest.datasets import adopt
from daywell.ingest.datasets.cohort import FOLDER_NAME
from daywell.ingest.inspection import Summary, inspect_file, sensor_options
from daywell.ingest.readers.exports import phyphox, sensor_logger
from daywell.ingest.readers.files import File
from daywell.ingest.readers.formats import companions, export_in
from daywell.ingest.readers.request import ReadOptions
from daywell.params.file import validate_params
from daywell.params.sensors import SensorParams
from daywell.storage.raw import walk
from daywell.study import Study

_PLAIN = ("csv", "tsv", "parquet", "xlsx", "wav")
_PARTS_OF_ONE = (phyphox.TIMES, sensor_logger.METADATA, "ACC.csv")


@dataclass(frozen=True)
class Added:
    place: str
    files: int
    found: dict[str, Any]
    """What ``inspect`` says of the export, or of the first file."""


def add_files(
    study: Study,
    person: str,
    path: Path,
    sensor: str | None = None,
    summary: Summary | None = None,
    settings: Mapping[str, str] | None = None,
) -> list[Added]:
    """All of it or nothing. No file in the study is replaced, and the originals stay.

    ``settings`` has any of the sensor's ``kind``, ``placement`` and ``unit``.
    """
    for name in filter(None, (person, sensor)):
        if not FOLDER_NAME.fullmatch(name):
            raise UsageError(f"{name!r} cannot name a folder. Use letters and digits.")
    if not person or not path.exists():
        raise UsageError(f"{path}: no such file or folder. Check the path." if person else "Give the person an id.")
    if (path := path.resolve()).is_relative_to(study.raw) or study.raw.is_relative_to(path):
        raise UsageError(f"{path}: it overlaps the study's data/raw. Give files that lie outside it.")
    sensors: dict[str, dict[str, str]] = {}
    added: dict[str, list[tuple[int, dict[str, Any]]]] = defaultdict(list)
    with tempfile.TemporaryDirectory(prefix=".import", dir=study.root) as scratch:
        for one in _recordings(path):
            name, found = _recognised(study, person, one, sensor, summary, settings or {})
            if found["kind"] == LABELS:
                name = f"labels{''.join(one.suffixes[-2 if one.suffix == '.gz' else -1 :]).lower()}"
                _copy({one: Path(scratch, person, name)})
                added[name].append((1, found))
                continue
            own = {"kind": found["kind"], **(settings or {})}
            if name not in study.params.sensors and sensors.setdefault(name, own) != own:
                raise UsageError(f"{path}: it holds several kinds of recording. Add each to a sensor of its own.")
            known = study.params.sensors.get(name)
            if not (own.get("placement") or (known and known.placement)) and _depends_on_placement(found):
                found["warnings"].append(
                    "where it is worn decides its intensity, wear and sleep, and is not known. Set "
                    f"sensors.{name}.placement in params.yaml to wrist, waist or the like"
                )
            files = _places(one, study.raw / person / name, path)
            _copy({file: Path(scratch, person, name, place) for file, place in files.items()})
            added[name].append((len(files), found))
        adopt(Path(scratch), study.root, {"sensors": sensors} if sensors else {})
    return [
        Added(f"data/raw/{person}/{name}", sum(count for count, _ in parts), parts[0][1])
        for name, parts in added.items()
    ]


def _recordings(path: Path) -> list[Path]:
    """An export's folder is one recording, as is each of a phone app's. Any other file is one by itself."""
    if not path.is_dir():
        return [path]
    files = [file for file in walk(path) if file.is_file()]
    if not files:
        raise UsageError(f"{path}: the folder is empty. Check the path.")
    if _is_one_recording(path) or any(export_in(File.on_disk(file)) for file in files):
        return [path]
    folders = set(filter(_is_one_recording, {file.parent for file in files}))
    return list(dict.fromkeys(next((up for up in file.parents if up in folders), file) for file in files))


def _is_one_recording(folder: Path) -> bool:
    return any((folder / name).is_file() for name in _PARTS_OF_ONE) or any(
        sensor_logger.recognises(File.on_disk(file)) for file in folder.glob("*.csv") if file.is_file()
    )


def _recognised(
    study: Study, person: str, path: Path, sensor: str | None, summary: Summary | None, settings: Mapping[str, str]
) -> tuple[str, dict[str, Any]]:
    """The sensor's name, and how the files are read in it."""
    params, given = study.params, _checked({"kind": "epochs", **settings})
    try:
        if sensor not in params.sensors:
            options = ReadOptions(
                settings.get("kind"),
                study.timezone(person),
                given.unit,
                date_order=params.date_order,
                person=person,
                catalogue=params.catalogue,
            )
            found = inspect_file(path, options, summary)
            sensor = sensor or _name(study, found["format"], found["kind"], given.placement)
            if found["kind"] == LABELS:
                return sensor, found
            if sensor not in params.sensors:
                _check_kind(path, found, sensor, _checked({"kind": found["kind"], **settings}).kind)
                return sensor, found
        for key in settings:
            if (set_to := getattr(params.sensors[sensor], key)) != getattr(given, key):
                raise UsageError(
                    f"sensors.{sensor}.{key} is {set_to or 'not set'}, not {settings[key]}. Change it in params.yaml, "
                    "or give another --sensor."
                )
        found = inspect_file(path, sensor_options(study, person, sensor), summary)
    except UnreadableFileError as error:
        raise UsageError(f"{path}: {error}") from error
    _check_kind(path, found, sensor, params.sensors[sensor].kind)
    return sensor, found


def _checked(settings: Mapping[str, str]) -> SensorParams:
    return validate_params({"timezone": "UTC", "sensors": {"new": dict(settings)}}, "add").sensors["new"]


def _check_kind(path: Path, found: Mapping[str, Any], sensor: str, kind: str) -> None:
    if found["kind"] != kind and not (KINDS[kind].any_numeric and KINDS[found["kind"]].any_numeric):
        raise UsageError(
            f"{path}: it holds {found['kind']} data, but {sensor} is of kind {kind}. Give another --sensor."
        )


def _depends_on_placement(found: Mapping[str, Any]) -> bool:
    return found["kind"] == "accelerometer" or bool({"counts", "enmo"} & set(found["channels"]))


def _name(study: Study, file_format: str, kind: str, placement: str | None) -> str:
    """After the app or the device. A plain table names neither, and is named after its kind."""
    name = kind if file_format in _PLAIN else re.split(r"[_ ]", file_format)[0]
    known = study.params.sensors.get(name)
    if known and placement and known.placement not in (None, placement):
        return re.sub(r"\W+", "_", f"{name}_{placement}")
    return name if known is None or known.kind == kind else f"{name}_{kind}"


def _places(path: Path, folder: Path, given: Path) -> dict[Path, Path]:
    """Each file's path within the sensor's folder. Apps give every export the same names, so a later one gets a
    numbered folder."""
    if path.is_dir():
        files = {file: path.name / file.relative_to(path) for file in walk(path) if file.is_file()}
    elif path == given and (
        beside := [path.parent / name for name in companions(path.name) if (path.parent / name).is_file()]
    ):
        files = {file: path.stem / file.relative_to(path.parent) for file in (path, *beside)}
    else:
        files = {path: path.relative_to(given.parent)}
    number, within = 1, Path()
    while any(_differs(folder / within / place, file) for file, place in files.items()):
        number += 1
        within = Path(f"version-{number:03}")
    return {file: within / place for file, place in files.items()}


def _differs(target: Path, file: Path) -> bool:
    return target.exists() and (target.is_dir() or file_md5(target) != file_md5(file))


def _copy(targets: dict[Path, Path]) -> None:
    for file, target in targets.items():
        if target.exists():
            raise UsageError(f"{file}: a person has one file of labels. Join them.")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target)
