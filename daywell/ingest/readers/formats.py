"""Which reader a file's content calls for, through any gzip or zip around it."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain

from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS, MOTION
from daywell.core.recording import Recording
from daywell.ingest.readers.devices import (
    actigraph,
    actilife,
    activpal,
    actiware,
    agd,
    awd,
    axivity,
    edf,
    embraceplus,
    empatica,
    fit,
    gcdc,
    geneactiv,
    motionwatch,
    polar,
)
from daywell.ingest.readers.exports import fitbit_tables, home_assistant, phyphox, sensor_logger, whole
from daywell.ingest.readers.files import File, open_zip, zip_members
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.parquet import parquet_table
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.table import Table
from daywell.ingest.readers.tables.text import text_table
from daywell.ingest.readers.tables.workbook import workbook_table

Reader = Callable[[File, ReadOptions, Notes], Iterator[Recording]]

_DEVICES = (
    axivity,
    geneactiv,
    actilife,
    edf,
    gcdc,
    agd,
    awd,
    actiware,
    motionwatch,
    activpal,
    fit,
    embraceplus,
    polar,
    home_assistant,
)
_EXPORTS = (empatica, fitbit_tables, phyphox, sensor_logger)
"""Formats that come as several files, among which are some that hold nothing for us."""
_GZIP, _ZIP, _PARQUET, _WORKBOOK = b"\x1f\x8b", b"PK\x03\x04", b"PAR1", "xl/workbook.xml"
_UNPACK = "Unpack it, or pack it as zip or gzip."
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "it is an old or password-protected Excel workbook. Save it as xlsx or CSV.",
    b"SQLite format 3": "it is a database, and no .agd of ActiLife's. Export it as CSV.",
    b"\xfd7zXZ": f"it is an xz archive. {_UNPACK}",
    b"BZh9": f"it is a bzip2 archive. {_UNPACK}",
    b"7z\xbc\xaf": f"it is a 7z archive. {_UNPACK}",
    b"PK\x05\x06": "the archive is empty. Copy it again.",
}


def companions(name: str) -> list[str]:
    """The files beside this one, by their path from its folder, that can change how it is read."""
    return [phyphox.TIMES, *sensor_logger.companions(name), empatica.ACCELERATION]


def read_file(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    if file.head.startswith(_GZIP):
        yield from read_file(file.gunzipped(), options, notes)
    elif file.head.startswith(_ZIP):
        yield from _read_zip(file, options, notes)
    elif _may_be_export(options) and (app := whole.recognise(file)):
        yield from whole.read({file.base_name: (file, app)}, options, notes)
    elif reader := _export_reader(file):
        notes.part_of_export = True
        yield from reader(file, options, notes)
    elif reader := next((module.read for module in _DEVICES if module.recognises(file)), None):
        yield from reader(file, options, notes)
    else:
        with open_table(file, options, notes) as table:
            yield from read_table(table, file.name, options, notes)
    if file.cut_off:
        notes.repair("the packed file is cut off, and only its first part is read")


@contextmanager
def open_table(file: File, options: ReadOptions, notes: Notes) -> Iterator[Table]:
    """A plain table in any format. A zip must hold just the one."""
    head = file.head
    if not head.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe") and len(head) < 1 << 12:
        raise UnreadableFileError("the file is empty. Copy it again from the device.")
    if refusal := next((reason for mark, reason in _FOREIGN.items() if head.startswith(mark)), None):
        raise UnreadableFileError(refusal)
    if head[257:262] == b"ustar":
        raise UnreadableFileError(f"it is a tar archive. {_UNPACK}")
    with ExitStack() as stack:
        if head.startswith(_GZIP):
            yield stack.enter_context(open_table(file.gunzipped(), options, notes))
        elif head.startswith(_PARQUET):
            yield stack.enter_context(parquet_table(file))
        elif head.startswith(_ZIP):
            stream = stack.enter_context(file.seekable())
            members = zip_members(file, stack.enter_context(open_zip(stream)))
            if _WORKBOOK in members:
                yield workbook_table(stream, members, notes, list(options.columns))
            elif len(members) == 1:
                yield stack.enter_context(open_table(members.popitem()[1], options, notes))
            else:
                raise UnreadableFileError(f"the archive holds {len(members)} files. Unpack it, and give one table.")
        else:
            yield text_table(file, notes, renamed=list(options.columns))


def export_in(file: File) -> str:
    """The name of the app whose export the file is part of, or holds. Else nothing."""
    try:
        if file.head.startswith(_GZIP):
            return export_in(file.gunzipped())
        if not file.head.startswith(_ZIP):
            return whole.recognise(replace(file))
        with file.seekable() as stream, open_zip(stream) as archive:
            members = zip_members(file, archive)
            if _WORKBOOK in members or actigraph.recognises(members):
                return ""
            apps = chain(map(whole.owner, members), (export_in(replace(member)) for member in members.values()))
            return next(filter(None, apps), "")
    except UnreadableFileError:  # Its own reading will say why.
        return ""


def read_members(members: dict[str, File], options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """The files of an archive or a folder. Those of apps' exports are read together, however they are packed."""
    with ExitStack() as stack:
        exported, others = _sorted_out(members, stack) if _may_be_export(options) else ({}, members)
        if not exported:
            yield from _read_each(members, options, notes)
            return
        if others:
            try:
                yield from _read_each(others, options, notes)
            except UnreadableFileError as error:
                notes.left_out([str(error)])
        yield from whole.read(exported, options, notes)


def _may_be_export(options: ReadOptions) -> bool:
    return options.kind is None or KINDS[options.kind].any_numeric


def _sorted_out(members: dict[str, File], stack: ExitStack) -> tuple[dict[str, tuple[File, str]], dict[str, File]]:
    """The files of exports, unpacked and each with the app whose table it is; and the others."""
    apps = {name: export_in(replace(file)) for name, file in members.items()}  # A copy, whose head is not kept.
    exported: dict[str, tuple[File, str]] = {}
    others = dict(members)
    for name in whole.belonging(apps):
        file = others.pop(name)
        while apps[name] and replace(file).head.startswith(_GZIP):
            file = file.gunzipped()
        if apps[name] and replace(file).head.startswith(_ZIP):
            archive = stack.enter_context(open_zip(stack.enter_context(file.seekable())))
            inner, rest = _sorted_out(zip_members(file, archive), stack)
            exported |= {f"{name}/{path}": each for path, each in inner.items()}
            others |= {f"{name}/{path}": each for path, each in rest.items()}
        else:
            exported[name] = file, apps[name]
    return exported, others


def _read_each(members: dict[str, File], options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """One that cannot be read does not cost the others."""
    if exported := {name: file for name, file in members.items() if _export_reader(file)}:
        if len(exported) < len(members):
            notes.warn(f"{len(members) - len(exported):,} files of the export hold nothing that daywell reads")
        members = exported
    failures, rows = {}, 0
    for name, file in members.items():
        before = rows
        try:
            own = options if exported or len(members) == 1 else _by_name(file.base_name.lower(), options)
            for chunk in read_file(file, own, notes):
                rows += len(chunk)
                yield chunk
        except UnreadableFileError as error:
            failures[name] = f"{name}: {error}"
            if rows > before:
                raise UnreadableFileError(failures[name]) from error
    if not rows:
        raise UnreadableFileError(next(iter(failures.values()), "it holds no recording. Copy it again."))
    notes.left_out(list(failures.values()))


def _by_name(name: str, options: ReadOptions) -> ReadOptions:
    """Among several tables of x, y and z, only the name tells the gyroscope from the accelerometer."""
    if options.kind in (*MOTION, None):
        if any(word in name for word in ("magnet", "mag.", "gravity", "orientation")):
            raise UnreadableFileError("by its name it is neither acceleration nor rotation.")
        kind = "accelerometer" if "acc" in name else "gyroscope" if "gyr" in name else options.kind
        if kind != options.kind:
            return replace(options, kind=kind, unit=None)
    return options


def _read_zip(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    with file.seekable() as stream, open_zip(stream) as archive:
        members = zip_members(file, archive)
        if actigraph.recognises(members):
            yield from actigraph.read(members, options, notes)
        elif _WORKBOOK in members:
            table = workbook_table(stream, members, notes, list(options.columns))
            yield from read_table(table, file.name, options, notes)
        else:
            yield from read_members(members, options, notes)


def _export_reader(file: File) -> Reader | None:
    return next((module.read for module in _EXPORTS if module.recognises(file)), None)
