"""What the files of actigraphs share: a row for each epoch, on a clock that never changes."""

from collections.abc import Mapping
from datetime import datetime, time

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.dates import parse_date
from daywell.ingest.readers.tables.values import is_empty
from daywell.ingest.readers.times import wall_time


def on_device_clock(
    wall: np.ndarray, channels: Mapping[str, np.ndarray], options: ReadOptions, notes: Notes, stated: int | None = None
) -> Recording:
    """``stated`` is the clock's offset from UTC, where the file gives it."""
    if not len(wall):
        raise UnreadableFileError("it holds no epochs. Export it again.")
    return Recording("epochs", wall - device_offset(int(wall[0]), options, notes, stated=stated), dict(channels))


def epoch_times(start: int, count: int, length_s: float) -> np.ndarray:
    if not 0 < length_s <= 3600 or count * length_s > 1e9:
        raise UnreadableFileError(f"its epochs of {length_s:g} s cannot be right. Export it again.")
    return start + np.arange(count) * round(length_s * SECOND)


def start_time(day: str, hour: int, minute: int, second: int = 0) -> int:
    found = parse_date(day, "day_first")
    if found is None or not 1700 < found.year < 2200 or hour > 23 or minute > 59 or second > 59:
        raise UnreadableFileError(f"its start, on {day[:20]}, cannot be read. Export it again.")
    return wall_time(datetime.combine(found, time(hour, minute, second)))


def numbers(cells: list[str], notes: Notes) -> np.ndarray:
    """With a decimal point or comma. A cell that is no number keeps its place, so later epochs keep their times."""
    values = pd.to_numeric(pd.Series([cell.replace(",", ".") for cell in cells], dtype=object), errors="coerce")
    found = np.where(np.abs(values.to_numpy(float)) < 1e15, values.to_numpy(float), np.nan)
    unreadable = (cells[place] for place in np.flatnonzero(np.isnan(found)))
    # kZ is German Actiware's NaN.
    notes.tally(
        "left out {} cells that hold no number", sum(not is_empty(cell) and cell != "kZ" for cell in unreadable)
    )
    return found
