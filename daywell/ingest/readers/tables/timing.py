"""A table's time columns as instants, whatever their form."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.clock import SECOND, wall_times
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS
from daywell.ingest.readers.clocks import LocalClock, readings
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.dates import Dates
from daywell.ingest.readers.tables.names import Name
from daywell.ingest.readers.tables.stamps import NO_ZONE, split_stamps
from daywell.ingest.readers.tables.table import Batch, Table
from daywell.ingest.readers.tables.values import Numbers, as_text, is_text
from daywell.ingest.readers.times import DAY, EARLIEST, EXCEL_1970, MISSING, plausible, start_from_name

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[-+]\d\d(?::?\d\d)?)?)?")
_NUMBER = re.compile(r"[-+]?[\d ]*[.,]?\d+([eE][-+]?\d+)?|\d{1,3}([,.]\d{3})+([,.]\d+)?")
_UNITS = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1, "min": 60 * SECOND}
_FARTHEST = 8e18


@dataclass(frozen=True)
class Origin:
    """What a format knows of its table's times."""

    start: int | None = None
    """The instant from which they count, if they count from one."""
    offset: int | None = None
    """From UTC, of a device's own clock."""


class TimeColumn:
    """One time of each row, from one column or from a date and a time of day."""

    def __init__(
        self, table: Table, places: list[int], kind: str, name: str, options: ReadOptions, notes: Notes, origin: Origin
    ) -> None:
        self._table, self.places, self._kind, self._options, self._notes = table, places, kind, options, notes
        self._file_name, self._origin, self._header = name, origin, Name(table.header[places[-1]])
        self._dates = Dates(name, options, notes, self._all_dates, steady=KINDS[kind].sampled)
        utc = self._header.unit == "utc" or self._header.plain == "utc"
        self._clock = LocalClock(kind, options, notes, 0 if utc and not options.utc_is_local else origin.offset)
        cells = table.values(places[0], 50)
        self._numeric = len(places) == 1 and 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > len(cells)
        self._form: tuple[str, int, int] | None = None
        self.type = self._quickest_type(cells)

    def instants(self, batch: Batch, not_before: np.ndarray | None = None) -> np.ndarray:
        """``MISSING`` where a row has no readable time. In a repeated hour, an end is ``not_before`` its start."""
        time, zoned = self._read(batch, as_written=self._options.utc_is_local)
        if self._kind == "daily":
            return self._day_starts(batch, time, zoned)
        if zoned is True:
            return time
        if self._origin.offset is None and self._header.unit != "utc":
            self._notes.warn(f"times have no offset, and are read as local time in {self._options.clock_zone}")
        local = plausible(time) if zoned is False else plausible(time) & ~zoned
        if not_before is None and local.all():
            return self._clock.instants(time)
        time = time.copy()
        if not_before is None or self._header.unit == "utc":
            time[local] = self._clock.instants(time[local])
        elif local.any():
            early, late = readings(time[local], self._options.clock_zone)
            time[local] = np.where(early < not_before[local], np.maximum(early, late), early)
        return time

    def _day_starts(self, batch: Batch, time: np.ndarray, zoned: np.ndarray | bool) -> np.ndarray:
        """A date stays the date that is written. Only a moment within a day, in another zone, can move to another."""
        wall, zone = self._read(batch, as_written=True)[0].copy(), self._options.timezone
        moments = zoned & plausible(time) & (wall % DAY != 0)
        wall[moments] = wall_times(time[moments], zone)
        if (known := plausible(wall)).any():
            wall[known] = readings(wall[known] // DAY * DAY, zone)[0]
        return wall

    def _quickest_type(self, cells: list[str]) -> pa.DataType:
        if len(self.places) > 1 or not cells or self._options.utc_is_local or not KINDS[self._kind].sampled:
            return pa.string()
        if self._numeric:
            return pa.int64() if all(cell.isdigit() for cell in cells) else pa.float64()
        found = _ISO.fullmatch(cells[0])
        return pa.timestamp("ns", "UTC" if found[1] else None) if found else pa.string()

    def _read(self, batch: Batch, *, as_written: bool) -> tuple[np.ndarray, np.ndarray | bool]:
        """The times, and which of them are instants already. The others are what a local clock showed."""
        column = batch[self.places[0]]
        if len(self.places) == 1 and (pa.types.is_timestamp(column.type) or pa.types.is_date(column.type)):
            return _from_arrow(column, as_written)
        if self._numeric or pa.types.is_duration(column.type):
            return self._from_numbers(column, as_written)
        text = self._text(batch)
        if not as_written and (found := _ISO.fullmatch(text[0].as_py())):
            with suppress(pa.ArrowInvalid):
                return _from_arrow(text.cast(pa.timestamp("ns", "UTC" if found[1] else None)), as_written)
        stamps = split_stamps(text, _zone_names(self._options.clock_zone))
        midnight = self._dates.midnights(stamps.dates)[stamps.date_index]
        zoned = (stamps.offset != NO_ZONE) & (not as_written)
        time = midnight + stamps.clock - np.where(zoned, stamps.offset, 0)
        known = (midnight != MISSING) & (stamps.clock >= 0)
        return np.where(known, time, MISSING), bool(zoned[known].all()) or zoned

    def _text(self, batch: Batch) -> pa.Array:
        parts = [as_text(batch[place]) for place in self.places]
        if len(parts) == 1:
            return parts[0]
        day = pc.replace_substring_regex(parts[0], r"[T ]00:00(:00(\.0+)?)?$", "")
        return pc.if_else(pc.equal(parts[1], ""), "", pc.binary_join_element_wise(day, parts[1], " "))

    def _all_dates(self) -> Iterator[list[str]]:
        for batch in self._table.batches(dict.fromkeys(self.places, pa.string())):
            if len(text := self._text(batch)):
                yield split_stamps(text, {}).dates

    def _from_numbers(self, column: pa.Array, as_written: bool) -> tuple[np.ndarray, bool]:
        if pa.types.is_duration(column.type):
            self._header.unit, column = column.type.unit, column.cast(pa.int64())
        values, known = _numbers(column, self._table.delimiter)
        if not known.any():
            return np.full(len(values), MISSING), True
        self._form = form, scale, origin = self._form or self._find_form(values[known][:2000])
        if form == "digits":
            text = pa.array(np.where(known, values, 0).astype(np.int64)).cast(pa.string())
            stamps = split_stamps(pc.replace_substring_regex(text, r"^(\d{8})(\d{6})$", r"\1T\2"), {})
            midnight = self._dates.midnights(stamps.dates)[stamps.date_index]
            return np.where((midnight != MISSING) & (stamps.clock >= 0), midnight + stamps.clock, MISSING), False
        if form == "excel":
            values = values - EXCEL_1970
        if not known.all() or max(float(values.max()), -float(values.min())) > _FARTHEST / scale:
            values = np.clip(np.where(known, values, 0), -int(_FARTHEST / scale), int(_FARTHEST / scale))
        if values.dtype.kind == "f":
            # A float holds a date to about a microsecond, and a spreadsheet shows it to a millisecond at best.
            grain = 1000 if form != "excel" else 10**6 if KINDS[self._kind].sampled else SECOND
            time = np.rint(values * (scale / grain)).astype(np.int64) * grain
        else:
            time = values * scale
        time = time + origin if known.all() else np.where(known, time + origin, MISSING)
        return time, form == "elapsed" or (form == "epoch" and not as_written)

    def _find_form(self, values: np.ndarray) -> tuple[str, int, int]:
        """The form, the nanoseconds in one unit, and the instant of zero."""
        typical, steps = float(np.median(values)), np.abs(np.diff(values.astype(float)))
        step = float(np.median(steps[steps > 0])) if np.any(steps > 0) else 0.0
        sampled, unit = KINDS[self._kind].sampled, self._header.unit or ""
        for name, scale in list(_UNITS.items())[:4]:
            if EARLIEST <= typical * scale < 7e18 and not _is_date_in_digits(typical):
                self._notes.warn(f"times are read as {name} since 1970 in UTC")
                return "epoch", scale, 0
        if _is_date_in_digits(typical) and self._origin.start is None and not (sampled and typical < 1e9):
            return "digits", 1, 0
        if 31_000 < typical < 80_000 and unit not in _UNITS and (step < 1e-3 or not sampled) and not self._origin.start:
            self._notes.warn("times are read as a spreadsheet's count of days")
            return "excel", DAY, 0
        if unit not in _UNITS:
            unit = "s" if step < 2 or not sampled else "ms" if step < 1000 else "us" if step < 10**6 else "ns"
        if self._origin.start is not None:
            return "elapsed", _UNITS[unit], self._origin.start
        start = undated_start(self._file_name, self._kind, self._options, self._notes)
        if start is None:
            raise UnreadableFileError(
                f"times such as {typical:g} name no date. Write ISO 8601 times or seconds since 1970, or name the "
                "file by its start, as in 2026-03-01T08-00-00.csv."
            )
        self._notes.warn(f"times are read as {unit} from the start of the recording")
        first = min(max(float(values[0]) * _UNITS[unit], -1e18), 1e18)
        return "elapsed", _UNITS[unit], start - (0 if 0 <= first <= SECOND else round(first))


def undated_start(name: str, kind: str, options: ReadOptions, notes: Notes) -> int | None:
    """The start in the name of a file, or of its folder or archive. A balance trial needs none."""
    for part in reversed(name.split("/")):
        if (start := start_from_name(part, options.clock_zone)) is not None:
            notes.warn(f"the start is taken from the name {part}")
            return start
    if kind != "force_plate":
        return None
    notes.warn("the trial has no date. To give it one, name it as in 2026-03-01T08-00-00.csv")
    return 0


def _is_date_in_digits(number: float) -> bool:
    return 19850101 <= number <= 20991231 or 19850101e6 <= number <= 20991232e6


def _numbers(column: pa.Array, delimiter: str) -> tuple[np.ndarray, np.ndarray]:
    """Whole numbers stay whole: a float cannot hold nanoseconds since 1970."""
    if is_text(column) and re.fullmatch(r"\d+", (column := as_text(column))[0].as_py()):
        with suppress(pa.ArrowInvalid):
            column = column.cast(pa.int64())
    if pa.types.is_integer(column.type):
        known = column.is_valid().to_numpy(zero_copy_only=False)
        return column.cast(pa.int64(), safe=False).fill_null(0).to_numpy(), known
    numbers = Numbers(delimiter, Notes(), sampled=True)
    numbers.look_at([column])
    values = numbers.read(column, "time")[0].astype(float, copy=False)
    return values, np.isfinite(values)


def _from_arrow(column: pa.Array, as_written: bool) -> tuple[np.ndarray, bool]:
    zone = getattr(column.type, "tz", None)
    if pa.types.is_date(column.type):
        column = column.cast(pa.timestamp("s"))
    if zone and as_written:
        column = pc.local_timestamp(column)
    time, scale = column.view(pa.int64()), _UNITS[column.type.unit]
    values = (time.fill_null(0) if time.null_count else time).to_numpy()
    if scale > 1:
        values = np.clip(values, 0, int(_FARTHEST / scale)) * scale
    if time.null_count:
        values = np.where(time.is_valid().to_numpy(zero_copy_only=False), values, MISSING)
    return values, bool(zone) and not as_written


def _zone_names(timezone: str) -> dict[str, int]:
    """Abbreviations such as BST mean different things around the world, so only the zone's own are read."""
    seasons = [datetime(datetime.now(UTC).year, month, 15, tzinfo=ZoneInfo(timezone)) for month in (1, 7)]
    return {day.tzname() or "": int((day.utcoffset() or timedelta()).total_seconds()) * SECOND for day in seasons}
