"""One table with a person column, split into a file for each person. Cells are copied as they are written."""

import csv
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from daywell.core.errors import UnreadableFileError, UsageError
from daywell.core.kinds import LABELS
from daywell.ingest import readers
from daywell.ingest.readers.files import File
from daywell.ingest.readers.formats import open_table
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.columns import Columns
from daywell.ingest.readers.tables.table import Table
from daywell.ingest.readers.tables.values import as_text
from daywell.params import Params

FOLDER_NAME = re.compile(r'(?![.~])[^\x00-\x1f/\\:*?"<>|]{1,100}(?<![. ])')
_WHOLE_NUMBER = r"^(\d+)[.,]00?$"
"""An id that a spreadsheet has given decimals."""


def split_cohort(path: Path, raw: Path, params: Params, sensor: str | None) -> dict[str, Any]:
    """Write each person's rows under ``raw``, and give the parameters that the study then needs."""
    if not path.is_file():
        raise UsageError(f"{path}: it is no file. Give one table that has a person column.")
    stem, sensor = _stem(path), sensor_name(path, sensor)
    if not FOLDER_NAME.fullmatch(sensor):
        raise UsageError(f"{sensor!r} cannot name a sensor's folder. Use letters and digits.")
    known = params.sensors.get(sensor)
    options = ReadOptions.for_sensor(sensor, known, params.timezone) if known else ReadOptions(timezone=params.timezone)
    options = replace(options, date_order=options.date_order or params.date_order)
    try:
        # What the whole table shows, such as the order of day and month, one person's rows may leave open.
        notes = Notes()
        kind = options.kind or _kind_of(path, options, notes)
        with open_table(File.on_disk(path), options, Notes()) as table:
            if (column := Columns(table, options, Notes()).find("person")) is None:
                raise UnreadableFileError("it has no person column. Name it person, participant, subject or id.")
            if known and options.date_order is None:
                _kind_of(path, options, notes)
            _split(table, column, raw, "labels.csv" if kind == LABELS else f"{sensor}/{stem}.csv")
    except UnreadableFileError as error:
        raise UsageError(f"{path}: {error}") from error
    order = {"date_order": notes.date_order} if notes.date_order and not options.date_order else {}
    return order if kind == LABELS else {"sensors": {sensor: {"kind": kind, **order}}}


def sensor_name(path: Path, given: str | None) -> str:
    return given or _stem(path).lower()


def _stem(path: Path) -> str:
    return re.sub(r"[^\w-]+", "_", path.name.partition(".")[0]).strip("_") or "table"


def _kind_of(path: Path, options: ReadOptions, notes: Notes) -> str:
    kind = None
    for chunk in readers.read(path, options, notes):
        if (kind := chunk.kind) != "epochs":  # Epochs may be just the slow channels beside a signal.
            break
    if kind is None:
        raise UnreadableFileError("it holds no usable rows. Export it again.")
    return kind


def _split(table: Table, column: int, raw: Path, name: str) -> None:
    spellings: dict[str, str] = {}
    for batch in table.batches(dict.fromkeys(range(len(table.header)), pa.string())):
        rows = pa.table({str(place): as_text(cells) for place, cells in batch.items()}).to_pandas()
        rows = rows[(rows != "").any(axis=1) & ~rows["0"].str.startswith("#")]
        rows[str(column)] = rows[str(column)].str.replace(_WHOLE_NUMBER, r"\1", regex=True)
        for person, own in rows.groupby(str(column)):
            if not FOLDER_NAME.fullmatch(person):
                cause = f"the person {person[:40]!r} cannot name a folder" if person else "a row names no person"
                raise UnreadableFileError(f"{cause}. Correct the column {table.header[column]}.")
            if spellings.setdefault(person.casefold(), person) != person:
                raise UnreadableFileError(f"{person} and {spellings[person.casefold()]} differ only in case. Use one.")
            target = raw / person / name
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("a", encoding="utf-8", newline="") as file:
                writer = csv.writer(file, delimiter=table.delimiter, lineterminator="\n")
                if not file.tell():
                    writer.writerow(table.header)
                writer.writerows(zip(*(own[place].tolist() for place in own), strict=True))
