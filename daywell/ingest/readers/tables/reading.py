"""A table's rows as recordings."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS, LABELS, SYNC
from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.devices.blocks import steady_times
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables import values
from daywell.ingest.readers.tables.columns import Columns
from daywell.ingest.readers.tables.doubts import is_understood, unknown_layout
from daywell.ingest.readers.tables.measures import MeasureRows
from daywell.ingest.readers.tables.quantities import measure_and_unit
from daywell.ingest.readers.tables.selecting import RowFilter
from daywell.ingest.readers.tables.states import States
from daywell.ingest.readers.tables.table import Batch, Table
from daywell.ingest.readers.tables.timing import Origin, TimeColumn, undated_start
from daywell.ingest.readers.tables.units import Units
from daywell.ingest.readers.times import DAY, MISSING


def read_table(
    table: Table, name: str, options: ReadOptions, notes: Notes, origin: Origin | None = None
) -> Iterator[Recording]:
    """``name`` is the file's, which may hold its start."""
    notes.format = notes.format or table.format
    if options.kind and KINDS[options.kind].storage == "none":
        raise UnreadableFileError(
            "it is no WAV file. Export the sound as WAV, or move it to the right sensor's folder."
        )
    yield from _Reading(table, name, options, notes, origin or Origin()).chunks()


class _Reading:
    def __init__(self, table: Table, name: str, options: ReadOptions, notes: Notes, origin: Origin) -> None:
        self._table, self._options, self._notes = table, options, notes
        columns = Columns(table, options, notes)
        self._plan = plan = columns.plan(name.rpartition("/")[2])
        self._sampled = KINDS[plan.kind].sampled
        self._time, self._end = (
            TimeColumn(table, places, plan.kind, name, options, notes, origin) if places else None
            for places in (plan.time, plan.end)
        )
        self._start = 0 if plan.time else self._start_of_untimed(name, origin)
        self._numbers = values.Numbers(table.delimiter, notes, sampled=self._sampled)
        self._units = Units(plan, columns.names, options, notes)
        self._measures = MeasureRows(table, plan, columns.names, self._numbers, options, notes)
        self._states = States(table, plan, columns.names, notes)
        self._filter = RowFilter(table, plan, options, notes)
        self._minutes = Minutes()
        self._rows = self._timeless = 0
        self._example, self._names = "", columns.names
        self._on_one_day: Counter[int] = Counter()
        if KINDS[plan.kind].any_numeric and plan.splitter is None and notes.format == table.format:
            self._caution_of_unknown_measures()

    def _caution_of_unknown_measures(self) -> None:
        plan, options = self._plan, self._options
        taken, unknown, used = [], [], {*plan.time, *plan.text.values(), plan.person}
        for given, place in plan.signals[plan.kind].items():
            if place not in used:
                measure, written = (
                    measure_and_unit(self._names[place], given, options.catalogue)[0],
                    self._table.header[place],
                )
                if given in options.columns.values() or is_understood(
                    measure, options.catalogue, daily=plan.kind == "daily"
                ):
                    taken.append(measure if written == measure else f"{written} as {measure}")
                else:
                    unknown.append(written)
        used |= set(plan.signals[plan.kind].values())
        left_out = [
            name.written
            for place, name in enumerate(self._names)
            if place not in used and name.plain and not name.is_time
        ]
        if unknown or left_out:
            self._notes.caution(unknown_layout(taken, unknown, left_out, options.setting("columns")))

    def chunks(self) -> Iterator[Recording]:
        for batch in self._table.batches(self._wanted()):
            batch = self._filter.keep(batch)
            if count := len(next(iter(batch.values()))):
                yield from self._convert(batch, count)
        yield from self._minutes.means()
        yield from self._states.events()
        self._measures.caution_of_unknown_measures()
        if self._timeless > self._rows / 2:
            raise UnreadableFileError(
                f"its times, such as {self._example or 'an empty cell'}, cannot be read. Write each with its date, as "
                "in 2026-03-01T08:00:00."
            )
        if self._timeless:
            example = f", such as {self._example}" if self._example else ""
            self._notes.repair(f"dropped {self._timeless:,} rows without a readable time{example}")

    def _start_of_untimed(self, name: str, origin: Origin) -> int:
        start = origin.start or undated_start(name, self._plan.kind, self._options, self._notes)
        if start is None or not self._options.rate_hz:
            raise UnreadableFileError(
                f"it has no column time. Add one or map it in {self._options.setting('columns')}; or set "
                f"{self._options.setting('rate_hz')} and name the file by its start, as in 2026-03-01T08-00-00.csv."
            )
        return start

    def _wanted(self) -> dict[int, pa.DataType]:
        """Numbers are typed at once only where a point cannot be a mark for thousands, as in 8.833 steps."""
        plan, wanted = self._plan, {}
        for channels in plan.signals.values():
            for name, place in channels.items():
                plain = self._table.delimiter == "," and name != "steps"
                wanted[place] = pa.float32() if self._sampled else pa.float64() if plain else pa.string()
        for column in filter(None, (self._time, self._end)):
            wanted |= dict.fromkeys(column.places, column.type)
        return wanted | {
            place: pa.string() for place in (*plan.text.values(), plan.person, plan.splitter) if place is not None
        }

    def _convert(self, batch: Batch, count: int) -> Iterator[Recording]:
        plan = self._plan
        if self._time:
            time = self._time.instants(batch)
        else:
            time = steady_times(self._start, self._rows, count, self._options.rate_hz or 1)
        self._rows += count
        if time.min() == MISSING:
            batch, time = self._with_times(batch, time)
        if not len(time):
            return
        if plan.kind == "daily":
            self._on_one_day.update(time.tolist())
            if max(self._on_one_day.values()) > limits.ROWS_AT_ONE_TIME:
                raise limits.exceeded("the number of rows with one date", f"{limits.ROWS_AT_ONE_TIME:,}")
        self._numbers.look_at([batch[place] for channels in plan.signals.values() for place in channels.values()])
        if self._sampled:
            yield from self._signals(batch, time)
        elif KINDS[plan.kind].any_numeric:
            yield self._measures.read(batch, time)
        else:
            yield from self._states.hold(self._records(batch, time))

    def _with_times(self, batch: Batch, time: np.ndarray) -> tuple[Batch, np.ndarray]:
        """Empty rows and comments go without a word."""
        known = time != MISSING
        cells = {place: values.as_text(column.filter(~known)) for place, column in batch.items()}
        rows = pd.DataFrame({place: column.to_pandas() for place, column in sorted(cells.items())})
        silent = (rows == "").all(axis=1) | rows.iloc[:, 0].str.startswith("#")
        self._rows, self._timeless = self._rows - int(silent.sum()), self._timeless + int((~silent).sum())
        if not self._example and not silent.all():
            self._example = values.tidy(" ".join(rows[~silent].iloc[0][self._plan.time]))[:60]
        return {place: column.filter(known) for place, column in batch.items()}, time[known]

    def _signals(self, batch: Batch, time: np.ndarray) -> Iterator[Recording]:
        for kind, places in self._plan.signals.items():
            channels = {name: self._numbers.read(batch[place], name)[0] for name, place in places.items()}
            if kind == "epochs":
                self._minutes.add(time, **channels)
                continue
            chunk = Recording(kind, time, channels)
            if len(self._plan.signals) > 1:  # Signals of different rates leave each other's cells empty.
                empty = np.logical_and.reduce([np.isnan(each) for each in channels.values()])
                chunk = chunk[~empty] if empty.any() else chunk
            yield self._units.convert(chunk)

    def _records(self, batch: Batch, time: np.ndarray) -> Recording:
        plan, kind = self._plan, KINDS[self._plan.kind]
        channels = {name: np.full(len(time), "", object) for name in kind.channels}
        for name, place in plan.text.items():
            channels[name] = values.names(batch[place], lower=plan.kind != "events")
        if plan.kind == "wifi":
            channels["rssi"] = self._numbers.read(batch[plan.signals["wifi"]["rssi"]], "rssi")[0].astype(float)
            usable = np.isfinite(channels["rssi"]) & (channels["bssid"] != "")
            self._notes.tally("dropped {} rows without an access point and its strength", np.sum(~usable))
            return Recording(plan.kind, time, channels)[usable]
        end = self._end.instants(batch, not_before=time) if self._end else time
        if len(plan.end) == 2 and plan.end[0] == plan.time[0]:  # One date for both: an early end is after midnight.
            end = np.where((end != MISSING) & (end < time - DAY // 3), end + DAY, end)
        # A sensor's pulse and the shake marker have no length.
        instant = channels["activity"] == SYNC if plan.kind == LABELS else True
        blank = np.array(
            [values.is_empty(cell) for cell in values.as_text(batch[(plan.end or plan.time)[-1]]).to_pylist()]
        )
        channels["end"] = np.where(instant & blank, time, end)
        self._notes.tally("dropped {} rows without a readable end", np.sum(channels["end"] == MISSING))
        return Recording(plan.kind, time, channels)[channels["end"] != MISSING]
