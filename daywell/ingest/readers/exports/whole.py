"""An app's export is one thing: which files belong to it, and all of them read together."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from daywell.core.clock import wall_times
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.exports import apple_health
from daywell.ingest.readers.exports.apps import APPLE, APPS
from daywell.ingest.readers.exports.combining import combine
from daywell.ingest.readers.exports.layout import App
from daywell.ingest.readers.exports.measures import Series
from daywell.ingest.readers.exports.records import app_of, records
from daywell.ingest.readers.exports.series import series_of
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.dates import parse_date
from daywell.ingest.readers.times import DAY

_BY_NAME = {app.name: app for app in APPS}


def recognise(file: File) -> str:
    """The name of the app whose table the file is, or nothing."""
    try:
        app = APPLE if apple_health.recognises(file) else app_of(file)
    except UnreadableFileError:  # Its own reading will say why.
        return ""
    return app.name if app else ""


def belonging(recognised: Mapping[str, str]) -> list[str]:
    """Of the paths in a folder or archive, each with what ``recognise`` gave, those that are part of an export."""
    present = [app for app in APPS if app.name in recognised.values() or any(map(_owned(app), recognised))]
    folders = {
        path.partition("/")[0]
        for path, name in recognised.items()
        if name and "/" in path and _BY_NAME[name].fills_folder and not path.lower().endswith(".zip")
    }
    return [
        path
        for path, name in recognised.items()
        if name
        or path.partition("/")[0] in folders
        or any(re.search(app.own, path) or re.search(app.beside, path) for app in present)
    ]


def owner(path: str) -> str:
    """The name of the app that writes such a path, or nothing."""
    return next((app.name for app in APPS if _owned(app)(path)), "")


def _owned(app: App) -> Callable[[str], object]:
    return re.compile(app.own).search


def read(files: Mapping[str, tuple[File, str]], options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """``files`` has, for each path, the file and its app. A file that cannot be read does not cost the others."""
    found: list[Series] = []
    failures, unused = [], 0
    for path in sorted(files):
        (file, app), before = files[path], len(found)
        try:
            found += _series(replace(file), _BY_NAME[app], options, notes) if app else []
        except UnreadableFileError as error:
            failures.append(f"{path}: {error}" if len(files) > 1 else str(error))
        else:
            unused += len(found) == before
    notes.format = " and ".join(sorted({app for _, app in files.values() if app})) or notes.format or "app"
    notes.part_of_export = True
    if failures and not found:
        raise UnreadableFileError(failures[0])
    notes.left_out(failures)
    if unused and found:
        notes.warn(f"{unused:,} files of the export hold nothing that daywell reads")
    yield from combine(found, options.timezone, notes)


def _series(file: File, app: App, options: ReadOptions, notes: Notes) -> list[Series]:
    if app is APPLE:
        found = list(apple_health.series_of(file, options, notes))
    else:
        exported = _day_exported(file.name, app, options.timezone)
        found = [
            replace(series, exported=exported)
            for table in records(file, app, notes)
            for series in series_of(table, app, file.name, options, notes)
        ]
    if file.cut_off:
        notes.repair("the packed file is cut off, and only its first part is read")
    return found


def _day_exported(name: str, app: App, timezone: str) -> int | None:
    if not (found := re.search(app.exported, name)):
        return None
    if len(found[1]) == len("1700000000000"):
        return int(wall_times(np.array([min(int(found[1]) * 10**6, 9 * 10**18)]), timezone)[0]) // DAY * DAY
    day = parse_date(found[1], "day_first")
    return int(np.datetime64(day, "D").astype(int)) * DAY if day and 1985 <= day.year < 2200 else None
