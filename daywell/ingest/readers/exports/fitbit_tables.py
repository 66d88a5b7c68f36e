"""Fitbit's data as Fitabase exports it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from daywell.core.clock import MINUTE
from daywell.core.recording import Recording
from daywell.ingest.readers.files import File
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.text import text_table


@dataclass(frozen=True)
class Shape:
    """A table that is known by having these columns."""

    kind: str
    columns: dict[str, str]
    others: tuple[str, ...] = ()
    """Further columns that it must have."""
    keeps_all: bool = False


_SHAPES = (
    Shape("daily", {"ActivityDate": "date", "TotalSteps": "steps"}, keeps_all=True),
    Shape("daily", {"ActivityDay": "date", "StepTotal": "steps"}),
    Shape("daily", {"SleepDay": "date", "TotalMinutesAsleep": "sleep_minutes"}, keeps_all=True),
    Shape("epochs", {"ActivityHour": "time"}, ("Steps00", "Steps59"), keeps_all=True),
    Shape("epochs", {"ActivityHour": "time", "StepTotal": "steps"}),
    Shape("epochs", {"ActivityMinute": "time", "Steps": "steps"}),
    Shape("epochs", {"date": "time", "value": "asleep"}, ("logId",)),
    Shape("epochs", {"Time": "time", "Value": "heart_rate"}, ("Id",)),
)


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
    return _shape(file) is not None


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    shape, notes.format = _shape(file), "fitabase"
    assert shape is not None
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
        else:
            yield chunk
    yield from minutes.means()
