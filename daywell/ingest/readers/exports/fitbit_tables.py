"""Fitbit's data as CSV: from Fitabase, from Fitbit's account archive, and from its website."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.exports.measures import daily_recording
from daywell.ingest.readers.files import File
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.table import Table, padded, text_batch
from daywell.ingest.readers.tables.text import text_table


@dataclass(frozen=True)
class Shape:
    """A table that is known by having these columns."""

    format: str
    kind: str
    columns: dict[str, str]
    others: tuple[str, ...] = ()
    """Further columns that it must have."""
    keeps_all: bool = False


_SHAPES = (
    Shape("fitabase", "daily", {"ActivityDate": "date", "TotalSteps": "steps"}, keeps_all=True),
    Shape("fitabase", "daily", {"ActivityDay": "date", "StepTotal": "steps"}),
    Shape("fitabase", "daily", {"SleepDay": "date", "TotalMinutesAsleep": "sleep_minutes"}, keeps_all=True),
    Shape("fitabase", "epochs", {"ActivityHour": "time"}, ("Steps00", "Steps59"), keeps_all=True),
    Shape("fitabase", "epochs", {"ActivityHour": "time", "StepTotal": "steps"}),
    Shape("fitabase", "epochs", {"ActivityMinute": "time", "Steps": "steps"}),
    Shape("fitabase", "epochs", {"date": "time", "value": "asleep"}, ("logId",)),
    Shape("fitabase", "epochs", {"Time": "time", "Value": "heart_rate"}, ("Id",)),
    Shape("fitbit_csv", "daily", {"timestamp": "date", "rmssd": "hrv_rmssd", "nremhr": "resting_hr"}, ("entropy",)),
    Shape("fitbit_csv", "daily", {"timestamp": "date", "daily_respiratory_rate": "breathing_rate"}),
    Shape("fitbit_csv", "daily", {"timestamp": "date", "average_value": "spo2"}, ("lower_bound", "upper_bound")),
    Shape("fitbit_csv", "daily", {"sleep_end": "date", "nightly_temperature": "skin_temperature"}),
)
_SECTION = re.compile(r'^(Body|Foods|Activities|Sleep),*\n(?=Date,|Start Time,|"Date",)', re.MULTILINE)
_SECTION_COLUMNS = {
    "Activities": {"Steps": "steps"},
    "Sleep": {"End Time": "date", "Minutes Asleep": "sleep_minutes"},
}


def shape_of(header: list[str], first_row: str) -> Shape | None:
    shape = next((each for each in _SHAPES if {*each.columns, *each.others} <= set(header)), None)
    if shape and "Value" in shape.columns and not re.search(r"\d [AP]M", first_row):
        return None
    return shape


def _shape(file: File) -> Shape | None:
    first, _, rest = file.head_text.partition("\n")
    header = [name.strip('" ') for name in re.split("[,;\t]", first)]
    if header == ["Time", "Value"] and "heartrate" in file.base_name.lower():  # One person's file has no Id.
        header.append("Id")
    return shape_of(header, rest[:100])


def recognises(file: File) -> bool:
    return bool(_SECTION.match(file.head_text) or _shape(file))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    if (shape := _shape(file)) is None:
        notes.format = "fitbit_csv"
        yield from _read_sections(file, options, notes)
        return
    notes.format = shape.format
    table = text_table(file, notes, renamed=list(shape.columns))
    if not shape.keeps_all:
        kept = {*shape.columns, *options.columns, "Id"}
        table = replace(table, header=[name if name in kept else "" for name in table.header])
    own = replace(options, kind=shape.kind, columns=shape.columns | options.columns, follows_local_time=True)
    own = replace(own, date_order=options.date_order or "month_first")
    minutes = Minutes()
    for chunk in read_table(table, file.name, own, notes):
        if "Steps00" in shape.others:
            steps = np.stack(
                [chunk.channels.get(f"steps{minute:02}", np.full(len(chunk), np.nan)) for minute in range(60)], axis=1
            )
            yield Recording("epochs", (chunk.time[:, None] + np.arange(60) * MINUTE).ravel(), {"steps": steps.ravel()})
        elif "asleep" in chunk.channels:  # 1 is asleep, 2 restless and 3 awake.
            minutes.add(chunk.time, asleep=(chunk.channels["asleep"] == 1).astype(float))
        elif "heart_rate" in chunk.channels:
            minutes.add(chunk.time, heart_rate=chunk.channels["heart_rate"])
        elif shape.format == "fitbit_csv":  # Zero stands for nothing measured.
            yield replace(chunk, channels={name: np.where(v == 0, np.nan, v) for name, v in chunk.channels.items()})
        else:
            yield chunk
    yield from minutes.means()


def _read_sections(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """The website's export: several tables under one another, each below its title. A day can have several sleeps."""
    _, *parts = _SECTION.split("\n".join(file.whole_text().splitlines()))
    measures: dict[str, pd.Series] = {}
    for title, text in zip(parts[::2], parts[1::2], strict=True):
        try:
            header, *rows = csv.reader(text.partition("\n\n")[0].split("\n"))
        except csv.Error as error:
            raise UnreadableFileError(f"its section {title} is damaged ({error}). Export it again.") from error
        if title in _SECTION_COLUMNS and (rows := padded(rows, len(header))):
            names = [name if name in ("Date", *_SECTION_COLUMNS[title]) else "" for name in header]
            table = Table("csv", names, rows[:50], lambda wanted, rows=rows: iter([text_batch(rows, wanted)]))  # type: ignore[misc]
            own = replace(options, kind="daily", timezone="UTC", columns=_SECTION_COLUMNS[title])
            for chunk in read_table(table, file.name, own, notes):
                for name, values in chunk.channels.items():
                    measures[name] = (
                        pd.Series(values, chunk.time.view("datetime64[ns]")).groupby(level=0).sum(min_count=1)
                    )
    yield daily_recording(measures, options.timezone)
