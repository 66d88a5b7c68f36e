"""A table of an export, read as its layout says."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.clock import HOUR, MINUTE, SECOND, wall_times
from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers.clocks import readings
from daywell.ingest.readers.exports.layout import App, Column, Layout, find
from daywell.ingest.readers.exports.measures import Series
from daywell.ingest.readers.exports.nights import nights
from daywell.ingest.readers.exports.records import Records
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.dates import Dates
from daywell.ingest.readers.tables.names import ROLES
from daywell.ingest.readers.tables.stamps import NO_ZONE, split_stamps
from daywell.ingest.readers.tables.values import Numbers, as_text, holds_numbers, is_empty
from daywell.ingest.readers.times import DAY, EXCEL_1970, MISSING, plausible

_DURATION = re.compile(
    r"(?:(\d+) ?(?:h|hrs?|std|u)\.?)? ?(?:(\d+) ?(?:m|mins?)\.?)?|(\d\d?):(\d\d)(?::\d\d)?(?: ?hrs)?"
)
_AVERAGE = re.compile(r"\{.average.: *([\d.]*)\w*\}")
_PEOPLE = ROLES["person"].removesuffix("|pid|id") + "|email"
"""In an app's tables, ``id`` numbers the rows."""
_THOUSANDS = re.compile(r"^([1-9]\d?)[.,](\d{3})$")
_FEWEST_NIGHTS = 5
_HALF_A_DAY_MINUTES = 720
_NO_YEAR = re.compile(r"[^\W\d]{3,9}\.? \d\d?|\d\d?\.? [^\W\d]{3,9}\.?")
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")
_OFFSET = re.compile(r"([-+])(\d\d):?(\d\d)|Z$")


def series_of(records: Records, app: App, name: str, options: ReadOptions, notes: Notes) -> Iterator[Series]:
    if (column := find(_PEOPLE, records.header)) and len(people := set(records.cells(column)) - {""}) > 1:
        raise UnreadableFileError(f"it names {len(people):,} people. Split it with: daywell import cohort FILE.")
    _mention_unread(records, options, notes)
    dated_by_sleep = {name for layout in records.layouts if layout.rows == "sleeps" for name in layout.measures}
    for layout in records.layouts:
        if layout.rows == "days" and set(layout.measures) == dated_by_sleep:
            continue
        table = _Table(records, layout, name, options, notes)
        if layout.measures and records.cells(find(layout.time, records.header)):
            kind, rows = "epochs" if layout.rows == "moments" else "daily", table.read()
            for measure in rows:
                if len(values := rows[measure].dropna()):
                    rank, last = app.layouts.index(layout), values.index[-1] == rows.index[-1]
                    yield Series(app.name, kind, measure, values, rank, layout.stand_in, to_the_end=last)


def _mention_unread(records: Records, options: ReadOptions, notes: Notes) -> None:
    """People add columns of their own to an app's table."""
    header, catalogue = records.header, options.catalogue
    taken = {find(names, header) for layout in records.layouts for names in [*layout.wanted(), *options.columns]}
    for name in header:
        if name not in taken and (measure := catalogue.named(name)):
            entry, cells = catalogue.describe(measure), records.cells(name)[:300]
            if (entry.vital or entry.spot or entry.nightly) and any(cells) and holds_numbers(list(filter(None, cells))):
                setting = options.setting("columns")
                notes.caution(f"its column of {measure} is not read. To read it, map it in {setting}")


class _Table:
    def __init__(self, records: Records, layout: Layout, name: str, options: ReadOptions, notes: Notes) -> None:
        self._records, self._layout, self._name, self._options, self._notes = records, layout, name, options, notes

    def read(self) -> pd.DataFrame:
        layout, zone = self._layout, self._options.timezone
        time, rows = self._times(layout.time), self._measures()
        known = plausible(time)
        self._notes.tally("dropped {} rows without a readable time", np.sum(~known & rows.notna().any(axis=1)))
        known &= ~self._marked(layout.skip, len(time))
        if "steps" in rows and self._cells(layout.off):
            rows["steps"] = rows.steps.mask(self._mostly_off())
        if layout.rows == "sleeps":
            start = self._times(layout.start) if self._cells(layout.start) else time
            start = np.where(plausible(start) & (start <= time) & (start > time - DAY), start, time)
            if layout.span_as:
                rows[layout.span_as] = np.where(start < time, (time - start) / MINUTE, np.nan)
                if "sleep_efficiency" in rows and "sleep_minutes" not in rows:
                    rows["sleep_minutes"] = (rows[layout.span_as] * rows.sleep_efficiency / 100).round()
            if layout.utc and not self._options.utc_is_local:
                self._doubt_utc((start + (time - start) // 2)[known])
            return nights(rows.assign(start=start, end=time, nap=self._marked(layout.naps, len(time)))[known], zone)
        source = np.array(self._cells(layout.source) or [""] * len(time), object)[known]
        rows, time = rows[known], time[known]
        if layout.rows == "readings":
            return rows.groupby(wall_times(time, zone)).last()
        if layout.rows == "days":
            return self._of_one_source(rows.set_axis(time // DAY * DAY), source).groupby(level=0).last()
        minutes = self._of_one_source(rows.set_axis(time), source)
        minutes = minutes[~minutes.index.duplicated(keep="last")]
        grouped = minutes.groupby(minutes.index // MINUTE * MINUTE)
        return grouped.sum(min_count=1) if "steps" in rows else grouped.mean()

    def _doubt_utc(self, middles: np.ndarray) -> None:
        """Some versions of Samsung Health are reported to write local time, in the same form as UTC."""
        written, local = ((each % DAY) / HOUR for each in (middles, wall_times(middles, self._options.timezone)))
        if len(middles) >= _FEWEST_NIGHTS and np.mean((written > 1) & (written < 6)) > 0.6 > 3 * np.mean(local < 8):
            self._notes.caution(
                "its times are read as UTC, which puts most sleep in the day. If they are local, set "
                f"{self._options.setting('utc_is_local')}: true"
            )

    def _mostly_off(self) -> pd.Series:
        """A ring that is worn only in bed counts the few steps to the bathroom."""
        off_cells, *parts = (
            [_THOUSANDS.sub(r"\1\2", cell) for cell in self._cells(names)]
            for names in (self._layout.off, *self._layout.worn_awake.split(" + "))
        )
        off = self._numbers(off_cells, "non-wear")
        if all(parts):
            unworn = off > reduce(add, (self._numbers(cells, "worn") for cells in parts))
        else:
            unworn = off > (_HALF_A_DAY_MINUTES if off.max() <= 2 * _HALF_A_DAY_MINUTES else 60 * _HALF_A_DAY_MINUTES)
        self._notes.tally("left out the steps of {} days on which it was off for most of the waking time", unworn.sum())
        return unworn

    def _marked(self, patterns: Mapping[str, str], count: int) -> np.ndarray:
        marked = np.zeros(count, bool)
        for names, pattern in patterns.items():
            if cells := self._cells(names):
                marked |= [bool(re.fullmatch(pattern, cell.strip().lower())) for cell in cells]
        return marked

    def _of_one_source(self, rows: pd.DataFrame, source: np.ndarray) -> pd.DataFrame:
        """Devices count the same steps. A day takes the app's merger of them, or else the one that counted most."""
        if "steps" not in rows or len(set(source)) < 2:
            return rows
        time = rows.index.to_numpy()
        day = time if self._layout.rows == "days" else wall_times(time, self._options.timezone) // DAY
        totals = rows.steps.groupby([day, source]).transform("max" if self._layout.rows == "days" else "sum")
        merged = (source == self._layout.merged_source) & bool(self._layout.merged_source)
        order = pd.DataFrame({"merged": merged, "total": totals.fillna(0).to_numpy(), "day": day, "source": source})
        best = order.sort_values(["merged", "total"], kind="stable").groupby("day").source.last()
        return rows[source == best[day].to_numpy()]

    def _cells(self, names: str) -> list[str]:
        name = find(names, self._records.header)
        return self._records.cells(name) if name else []

    def _measures(self) -> pd.DataFrame:
        """A column that the user has mapped is read as they say."""
        header, columns = self._records.header, self._layout.columns()
        for theirs, ours in self._options.columns.items():
            if (name := find(theirs, header)) and name != find(self._layout.time, header):
                same = next((each for each in columns.values() if find(each.names, header) == name), Column(theirs))
                columns = {measure: each for measure, each in columns.items() if each is not same} | {ours: same}
        rows = {}
        for measure, column in columns.items():
            parts = [cells for names in column.names.split(" + ") if (cells := self._cells(names))]
            if column.unit == "s":  # Seconds are whole, so a mark can only be for thousands.
                parts = [[_THOUSANDS.sub(r"\1\2", cell) for cell in cells] for cells in parts]
            if parts:
                numbers = [self._numbers(cells, measure) for cells in parts]
                values = reduce(add, [*numbers[:2], *(each.fillna(0) for each in numbers[2:])])
                if not column.signed and (measure != "steps" or self._layout.rows != "moments"):
                    values = values.where(values > 0)
                factor, shift = self._options.catalogue.describe(measure).all_conversions.get(column.unit, (1, 0))
                rows[measure] = (values * factor + shift).round(6)
        return pd.DataFrame(rows)

    def _numbers(self, cells: list[str], measure: str) -> pd.Series:
        if measure == "spo2":
            cells = [_AVERAGE.sub(r"\1", cell) for cell in cells]
        elif self._options.catalogue.describe(measure).unit == "min":
            cells = list(map(_in_minutes, cells))
        column, numbers = pa.array(cells, pa.string()), Numbers(self._records.delimiter, self._notes, sampled=False)
        numbers.look_at([column])
        values, unreadable = numbers.read(column, measure)
        self._notes.tally("left out {} cells that hold no number", unreadable)
        return pd.Series(np.where(np.abs(values) < 1e12, values, np.nan))

    def _times(self, names: str) -> np.ndarray:
        """Instants; but a day's date stays as it is written, whatever zone it claims."""
        layout, cells = self._layout, self._cells(names)
        first = next((cell.strip() for cell in cells if not is_empty(cell)), "")
        if _NO_YEAR.fullmatch(first) or (layout.rows == "days" and any(map(_NO_YEAR.fullmatch, cells))):
            cells = _with_years([cell.strip() for cell in cells], self._name, self._notes)
        if re.fullmatch(r"\d{5}([.,]\d+)?", first):
            cells = list(map(_from_serial, cells))
        elif layout.rows == "days":  # Samsung's days are milliseconds in older rows, and text in newer ones.
            cells = list(map(_from_epoch, cells))
        elif re.fullmatch(r"\d{10}|\d{13}", first):
            cells = [cell.strip() for cell in cells]
            scales = {10: SECOND, 13: 10**6}
            whole = (
                int(cell) * scales.get(len(cell), 0) if cell.isdecimal() and len(cell) < 14 else 0 for cell in cells
            )
            return np.array([time if time < 9e18 else MISSING for time in whole], np.int64)
        stamps = split_stamps(as_text(pa.array(cells, pa.string())), {})
        options = replace(self._options, date_order=layout.date_order or self._options.date_order)
        dates = Dates(self._name, options, Notes() if layout.date_order else self._notes, lambda: [], steady=False)
        midnight = dates.midnights(stamps.dates)[stamps.date_index]
        wall = np.where((midnight != MISSING) & (stamps.clock >= 0), midnight + stamps.clock, MISSING)
        known = plausible(wall)
        if layout.rows == "days" or not known.any():
            return wall
        offset = stamps.offset
        if zones := self._cells(layout.offset):
            offset = np.where(offset == NO_ZONE, np.array(list(map(_offset, zones)), np.int64), offset)
        time = wall.copy()
        time[known & (offset != NO_ZONE)] -= offset[known & (offset != NO_ZONE)]
        if (self._options.utc_is_local or not layout.utc) and (local := known & (offset == NO_ZONE)).any():
            time[local] = readings(wall[local], self._options.clock_zone)[0]
        return time


def _with_years(cells: list[str], name: str, notes: Notes) -> list[str]:
    """Garmin leaves out the current year. It follows that of any other row, or else stands in the file's name."""
    example = next(filter(_NO_YEAR.fullmatch, cells))
    years = [int(year) + 1 for cell in cells for year in _YEAR.findall(cell)] or list(map(int, _YEAR.findall(name)))
    if not years:
        raise UnreadableFileError(
            f"its dates, such as {example}, have no year. Put it in the file's name, as in Sleep 2026.csv."
        )
    notes.warn(f"dates such as {example} have no year, and are taken to be in {max(years)}")
    return [f"{cell} {max(years)}" if _NO_YEAR.fullmatch(cell) else cell for cell in cells]


def _in_minutes(cell: str) -> str:
    """From ``7h 50min`` or ``7:50``."""
    found = _DURATION.fullmatch(" ".join(cell[:30].lower().split()))
    if not found or not any(found.groups()):
        return cell
    return str(int(found[1] or found[3] or 0) * 60 + int(found[2] or found[4] or 0))


def _from_serial(cell: str) -> str:
    """A spreadsheet's count of days, as the time that it showed."""
    if not re.fullmatch(r"\d{5}([.,]\d+)?", cell := cell.strip()):
        return cell
    return str(np.datetime64(round((float(cell.replace(",", ".")) - EXCEL_1970) * 86_400), "s"))


def _from_epoch(cell: str) -> str:
    whole = re.fullmatch(r"([0-9]{10})([0-9]{3})?", cell.strip())
    return str(np.datetime64(int(whole[1]), "s")) if whole else cell


def _offset(cell: str) -> int:
    found = _OFFSET.search(cell)
    if not found or not found[1]:
        return 0 if found else NO_ZONE
    return (int(found[2]) * HOUR + int(found[3]) * MINUTE) * (-1 if found[1] == "-" else 1)
