"""A table's rows as measures by the day or by the minute."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.channels import HOURS_AHEAD
from daywell.core.clock import MINUTE, local_days, wall_times
from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.exports.nights import nights
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables import values
from daywell.ingest.readers.tables.columns import Plan
from daywell.ingest.readers.tables.counting import Counts
from daywell.ingest.readers.tables.doubts import is_of_the_body, is_understood, unknown_layout
from daywell.ingest.readers.tables.names import ROLES, Name
from daywell.ingest.readers.tables.quantities import Quantities, measure_and_unit
from daywell.ingest.readers.tables.table import Batch, Table
from daywell.ingest.readers.tables.timing import Origin, TimeColumn
from daywell.ingest.readers.tables.travel import hours_ahead
from daywell.ingest.readers.times import DAY, MISSING, plausible

_UNIT = r"(value|result|measurement)?units?(ofmeasure(ment)?)?|uom|einheit"
_SOURCE = (
    r"(data)?(source|device|origin|app|tracker|sensor|wearable|platform|provider)(name|id|type|model)?"
    r"|(recorded|measured)(by|with)|(daten)?quelle|gerät|appareil|fuente|fonte|dispositivo|bron|apparaat"
)
_SURE = r".*(unit|source|device|tracker)"
_NAPS = {"(sleep)?(type|kind|category)": "(late.)?nap", "(is)?nap": "true|yes", "(is)?mainsleep": "false|no"}
"""For a column's name, the cells that mark a nap."""
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([AaPp]\.?[Mm]\.?)?")


class MeasureRows:
    """Adds the columns of units, sources and times of day to the plan's ``text``, so that batches hold them."""

    def __init__(
        self, table: Table, plan: Plan, names: list[Name], numbers: values.Numbers, options: ReadOptions, notes: Notes
    ) -> None:
        self._plan, self._names, self._options, self._notes = plan, names, options, notes
        self._quantities, self._counts = Quantities(numbers, options.catalogue, notes), Counts(options.timezone, notes)
        self._seen: Counter[tuple[str, int]] = Counter()
        self._daily, self._unknown = plan.kind == "daily", dict[str, None]()
        self._moments: TimeColumn | None = None
        self._starts: TimeColumn | None = None
        self._nap = ""
        if plan.kind not in ("daily", "epochs"):
            return
        measured = plan.signals[plan.kind].values()
        for role, pattern in (("unit", _UNIT), ("source", _SOURCE)):
            named = [at for at, name in enumerate(names) if re.fullmatch(pattern, name.plain) and at != plan.splitter]
            # A column of numbers that is called sensor or app is a reading.
            for place in [at for at in named if at not in measured or re.match(_SURE, names[at].plain)][:1]:
                plan.text[role] = place
        if plan.kind == "daily":
            for place, name in enumerate(names):
                for column, cell in _NAPS.items():
                    if re.fullmatch(column, name.plain) and any(
                        re.fullmatch(cell, each.lower()) for each in table.values(place)
                    ):
                        plan.text["nap"], self._nap = place, cell
            clocks = [place for place, name in enumerate(names) if _is_clock(name, table.values(place))]
            places = [*plan.time, *clocks][:2]
            plan.text["clock"] = places[-1]
            dated = replace(options, date_order=notes.date_order or options.date_order)
            self._moments = TimeColumn(table, places, "events", "", dated, Notes(), Origin())
            if plan.sleep_start is not None:
                plan.text["start"] = plan.sleep_start
                self._starts = TimeColumn(table, [plan.sleep_start], "events", "", dated, Notes(), Origin())

    def read(self, batch: Batch, time: np.ndarray) -> Recording:
        plan = self._plan
        units, sources = (self._text(batch, role, len(time)) for role in ("unit", "source"))
        channels = self._wide(batch, units) if plan.splitter is None else self._long(batch, units)
        time = self._with_clock(batch, time)
        if self._nap and plan.splitter is None and "sleep_minutes" in channels and "nap_minutes" not in channels:
            channels = self._naps_apart(channels, self._text(batch, "nap", len(time)))
        if self._starts and plan.splitter is None and "sleep_minutes" in channels:
            channels = self._one_night_a_day(channels, self._starts.instants(batch), time)
        if plan.kind == "epochs" and plan.time and not self._options.utc_is_local:
            ahead = hours_ahead(batch[plan.time[-1]], time, self._options.timezone)
            channels |= {} if ahead is None else {HOURS_AHEAD: ahead}
        for name in channels:
            if self._options.catalogue.describe(name).combine == "sum":
                channels[name] = self._counts.once(name, time, channels[name], sources)
        if plan.splitter is None:
            return Recording(plan.kind, self._apart(time, channels), channels)
        series = {}
        for name, numbers in channels.items():
            own = np.isfinite(numbers)
            kept = {name: numbers[own]}
            series[name] = pd.Series(kept[name], self._apart(time[own], kept, name)).groupby(level=0).last()
        wide = pd.DataFrame(series).dropna(how="all")
        return Recording(plan.kind, wide.index.to_numpy(np.int64), {name: wide[name].to_numpy() for name in wide})

    def _nightly(self, channels: dict[str, np.ndarray]) -> list[str]:
        return [name for name in channels if self._options.catalogue.describe(name).nightly]

    def _naps_apart(self, channels: dict[str, np.ndarray], marks: np.ndarray) -> dict[str, np.ndarray]:
        """A nap is no night, even on a day without one, and its pulse is not the night's."""
        nap = np.array([bool(re.fullmatch(self._nap, mark)) for mark in marks])
        at_night = {name: np.where(nap, np.nan, channels[name]) for name in self._nightly(channels)}
        return channels | at_night | {"nap_minutes": np.where(nap, channels["sleep_minutes"], np.nan)}

    def _one_night_a_day(
        self, channels: dict[str, np.ndarray], start: np.ndarray, end: np.ndarray
    ) -> dict[str, np.ndarray]:
        """As in an app's export, the parts of a broken night add up, and a short sleep by day is a nap."""
        zone, slept = self._options.timezone, channels["sleep_minutes"] > 0
        if not slept.any():
            return channels
        length = (np.where(slept, channels["sleep_minutes"], 0).clip(max=DAY / MINUTE) * MINUTE).astype(np.int64)
        start = np.where(plausible(start) & (start < end) & (start > end - DAY), start, end - length)
        nightly = self._nightly(channels)
        sleeps = pd.DataFrame({name: channels[name] for name in nightly}).assign(start=start, end=end, nap=False)
        days = nights(sleeps[slept], zone)
        # A day's figures go on the row that ended last on it.
        rows = pd.Series(end[slept], np.flatnonzero(slept)).groupby(wall_times(end[slept], zone) // DAY * DAY).idxmax()
        joined = {name: np.where(slept, np.nan, channels[name]) for name in nightly}
        for name in days:
            given = days[name].dropna()
            values = joined.setdefault(str(name), channels.get(str(name), np.full(len(end), np.nan)).copy())
            values[rows[given.index].to_numpy()] = given.to_numpy()
        return channels | joined

    def _text(self, batch: Batch, role: str, count: int) -> np.ndarray:
        place = self._plan.text.get(role)
        return np.full(count, "", object) if place is None else values.names(batch[place], lower=True)

    def _wide(self, batch: Batch, units: np.ndarray) -> dict[str, np.ndarray]:
        channels: dict[str, np.ndarray] = {}
        columns = self._plan.signals[self._plan.kind]
        for given, place in columns.items():
            if place in self._plan.text.values():
                continue
            name, unit = measure_and_unit(self._names[place], given, self._options.catalogue)
            name = given if name != given and (name in columns or name in channels) else name
            stated = np.full(len(units), unit, object) if unit else units
            channels |= self._quantities.read(batch[place], name, stated)
        return channels

    def _long(self, batch: Batch, units: np.ndarray) -> dict[str, np.ndarray]:
        plan, channels = self._plan, dict[str, np.ndarray]()
        assert plan.splitter is not None
        renames = {theirs.lower(): ours for theirs, ours in self._options.columns.items()}
        codes, spellings = pd.factorize(values.names(batch[plan.splitter], lower=True))
        limits.check_columns(len(spellings))
        for code, written in enumerate(spellings):
            label, rows = Name(written), codes == code
            cells = batch[plan.signals[plan.kind]["value"]].filter(pa.array(rows))
            given = renames.get(written) or label.measure_in(self._options.catalogue)
            if written not in renames and self._is_body_temperature(label, cells):
                given = "body_temperature"
            name, unit = measure_and_unit(label, given, self._options.catalogue)
            if name and written not in renames and not is_understood(name, self._options.catalogue, daily=self._daily):
                self._unknown[written] = None
            stated = np.where(units[rows] == "", unit, units[rows])
            for measure, numbers in self._quantities.read(cells, name, stated).items() if name else ():
                channels.setdefault(measure, np.full(len(rows), np.nan))[rows] = numbers
        return channels

    def _is_body_temperature(self, label: Name, cells: pa.Array) -> bool:
        if found := self._daily and is_of_the_body(label, values.as_text(cells[:300]).to_pylist()):
            self._notes.caution(f"{label.written} is read as body_temperature, judging by its values")
        return found

    def caution_of_unknown_measures(self) -> None:
        """The measures of a long table are known only after its last row."""
        if self._unknown:
            self._notes.caution(unknown_layout([], list(self._unknown), [], self._options.setting("columns")))

    def _with_clock(self, batch: Batch, time: np.ndarray) -> np.ndarray:
        """A ``daily`` row stands at the start of its day, unless it gives a time within that day."""
        if self._moments is None:
            return time
        moments, zone = self._moments.instants(batch), self._options.timezone
        moments = np.where(moments == MISSING, time, moments)
        return np.where(local_days(moments, zone) == local_days(time, zone), moments, time)

    def _apart(self, time: np.ndarray, channels: dict[str, np.ndarray], series: str = "") -> np.ndarray:
        """Readings that share a time stand a nanosecond apart, so that each is kept. A row given twice counts once."""
        if self._plan.kind != "daily" or not channels:
            return time
        keys = [(series, instant) for instant in time.tolist()]
        earlier = np.array([self._seen[key] for key in keys], np.int64)
        self._seen.update(keys)
        if len(set(keys)) == len(keys):
            return time + earlier
        rows = pd.DataFrame(dict(enumerate([time, *channels.values()])))
        nth = (~rows.duplicated()).groupby(time).cumsum().to_numpy() - 1
        first = pd.Series(nth).groupby(pd.util.hash_pandas_object(rows, index=False).to_numpy()).transform("first")
        return time + earlier + first.to_numpy(np.int64)


def _is_clock(name: Name, cells: list[str]) -> bool:
    named = name.plain in f"{ROLES['time']}|{ROLES['start']}".split("|")
    return named and 2 * sum(bool(_CLOCK.fullmatch(cell)) for cell in cells[:20]) > len(cells[:20])
