"""Which column of a table is which."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS, LABELS
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.dates import parse_date
from daywell.ingest.readers.tables.doubts import is_bookkeeping, is_of_the_body
from daywell.ingest.readers.tables.names import ROLES, Name
from daywell.ingest.readers.tables.table import Table
from daywell.ingest.readers.tables.text import NO_TABLE
from daywell.ingest.readers.tables.values import holds_numbers

_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,:]\d+)?)?\s*([AaPp]\.?[Mm]\.?)?\s*(Z|[-+]\d\d:?\d\d)?")
_SURROUNDINGS = ("temperature", "light")
"""Read beside a raw signal, as the vital signs are."""
_WIDEST_SIGNAL = 60
"""A table with more columns than this, and several sets of axes, holds ready-made features."""
_MEASURE_NAMES = ("type", "parameter", "vital", "vitalsign", "measurement", "measurementtype", "observation")
_WAKING = r"w[ao]ke(up)?(time|at)?|(sleep|bedtime)end"
_AXIAL = ("accelerometer", "gyroscope", "force_plate")


@dataclass
class Plan:
    kind: str
    time: list[int]
    """No column, one, or a date and a time of day."""
    signals: dict[str, dict[str, int]] = field(default_factory=dict)
    """The numeric channels of each kind that the table holds, the main kind first."""
    end: list[int] = field(default_factory=list)
    text: dict[str, int] = field(default_factory=dict)
    person: int | None = None
    sleep_start: int | None = None
    """Where ``time`` is the end of a sleep."""
    splitter: int | None = None
    """A column that says which measure or sensor each row is of."""


class Columns:
    def __init__(self, table: Table, options: ReadOptions, notes: Notes) -> None:
        self._table, self._options, self._notes = table, options, notes
        self.names = [Name(written) for written in table.header]
        self._renamed: dict[int, str] = {}
        for theirs, ours in options.columns.items():
            exact = [place for place, name in enumerate(self.names) if name.written.lower() == theirs.strip().lower()]
            alike = [place for place, name in enumerate(self.names) if name.plain == Name(theirs).plain]
            for place in (exact or alike)[:1]:
                unit, self._renamed[place] = self.names[place].unit, ours
                self.names[place] = Name(ours)
                self.names[place].unit = self.names[place].unit or unit

    def plan(self, file_name: str) -> Plan:
        if not any(self._table.header):
            self._name_by_position()
        kind = self._options.kind or self._guess_kind(file_name)
        plan = Plan(kind, self._time_of(kind), person=self.find("person"))
        if plan.person is not None and self.names[plan.person].plain == "id" and not self._repeats(plan.person, kind):
            plan.person = None
        if kind == "daily" and plan.time == [self._end_of_sleep()]:
            plan.sleep_start = self.find("start")
        if KINDS[kind].sampled:
            self._plan_signals(plan)
        elif KINDS[kind].any_numeric:
            self._plan_measures(plan)
        else:
            self._plan_records(plan)
        if not plan.time and not KINDS[kind].sampled and not (kind == "epochs" and self._options.rate_hz):
            raise self._lacks(KINDS[kind].time_column)
        return plan

    def find(self, *roles: str) -> int | None:
        """The column with the likeliest name. A renamed column wins over one that already has that name."""
        for role in roles:
            usual = ROLES[role].split("|")
            ranks = [
                (place not in self._renamed, usual.index(name.plain), place)
                for place, name in enumerate(self.names)
                if name.plain in usual
            ]
            if ranks:
                return min(ranks)[2]
        return None

    def _measure_names(self) -> int | None:
        """The column that says what each value of a long table is: by its name, or by the measures that it names."""
        if (found := self.find("measure")) is not None or (value := self.find("value")) is None:
            return found
        for place, name in enumerate(self.names[:50]):
            cells = set(self._table.values(place))
            if place != value and not holds_numbers(list(cells)):
                measures = any(self._options.catalogue.named(Name(cell).plain) for cell in cells)
                if measures or (name.plain in _MEASURE_NAMES and len(cells) > 1):
                    return place
        return None

    def _repeats(self, place: int, kind: str) -> bool:
        """``id`` names a person unless it numbers the rows, or the things that the rows are about."""
        cells = self._table.values(place)
        return kind not in ("events", "wifi") and (len(set(cells)) < len(cells) or len(cells) == 1)

    def _name_by_position(self) -> None:
        kind, width = self._options.kind, len(self.names)
        if kind in ("ecg", "ppg"):
            order = {1: "value", 2: "time,value"}.get(width)
        elif kind == "force_plate":
            order = {2: "x,y", 3: "time,x,y"}.get(width)
        else:
            timed = width == 4 or not holds_numbers(self._table.values(0))
            order = ("time,x,y,z" if width == 4 else None) if timed else "x,y,z" if width == 3 and kind else None
        if order is None or (kind and not KINDS[kind].sampled):
            raise UnreadableFileError(NO_TABLE)
        self._notes.warn(f"it has no header, so its columns are taken to be {order}")
        self.names = list(map(Name, order.split(",")))

    def _guess_kind(self, file_name: str) -> str:
        axes, time, value = self._axes(), self._time_of("epochs"), self.find("value") is not None
        units = {self.names[place].unit for group in axes[""] for place in group.values()}
        waveforms = [name.waveform for name in self.names if name.waveform]
        guesses = [
            (LABELS, self.find("end", "end_date") is not None and self.find("activity", "context") is not None),
            ("events", self.find("start", "start_date") is not None and self.find("sensor") is not None),
            ("wifi", self.find("bssid") is not None and self.find("rssi") is not None),
            ("epochs", len(axes["accelerometer"]) > 1 and len(self.names) > _WIDEST_SIGNAL),
            ("accelerometer", axes["accelerometer"]),
            ("gyroscope", units & {"rad/s", "deg/s"} or (axes[""] and "gyr" in file_name.lower())),
            ("force_plate", axes["force_plate"] or units & {"cm", "mm"}),
            ("accelerometer", axes[""]),
            ("gyroscope", axes["gyroscope"]),
            ("daily", len(time) == 1 and self._are_dates(time[0])),
            ("ppg", waveforms[:1] == ["ppg"] or (value and "ppg" in file_name.lower())),
            ("ecg", waveforms or (value and self._measure_names() is None)),
            ("daily", time == [self.find("date")]),
            ("epochs", time),
        ]
        kind = next((name for name, fits in guesses if fits), None)
        if kind is None:
            raise UnreadableFileError(
                f"its columns ({self._listed()}) fit no kind of sensor. It needs one named time, date or start."
            )
        self._notes.warn(f"read as {kind}, judging by its columns")
        return kind

    def _time_of(self, kind: str) -> list[int]:
        if kind == "daily":
            place = self.find("date", "time", "start_date", "start")
            if place == self.find("start") and (woke := self._end_of_sleep()) is not None:
                return [woke]
            if place is not None and not self._are_stamps(place) and (dated := self._first_dated()):
                return dated
            return [place] if place is not None else self._first_dated()
        roles = ("start", "time") if KINDS[kind].time_column == "start" else ("time", "start")
        return self._paired(self.find(*roles), self.find("start_date", "date")) or self._first_dated()

    def _end_of_sleep(self) -> int | None:
        """A night belongs to the day on which it ends."""
        ends = [self.find("end"), *(at for at, name in enumerate(self.names) if re.fullmatch(_WAKING, name.plain))]
        if not any(name.measure == "sleep_minutes" for name in self.names):
            return None
        return next((place for place in ends if place is not None and self._are_stamps(place)), None)

    def _paired(self, clock: int | None, day: int | None) -> list[int]:
        if clock is not None and day is not None:
            cells = self._table.values(clock, 20)
            if 2 * sum(bool(_TIME_OF_DAY.fullmatch(cell)) for cell in cells) > len(cells):
                self._notes.warn(
                    f"the date is in {self._table.header[day]} and the time in {self._table.header[clock]}"
                )
                return [day, clock]
        return [place for place in (clock, day) if place is not None][:1]

    def _are_dates(self, place: int) -> bool:
        cells = self._table.values(place, 20)
        return bool(cells) and all(parse_date(cell, "day_first") or parse_date(cell, "month_first") for cell in cells)

    def _are_stamps(self, place: int) -> bool:
        cells = self._table.values(place, 5)
        return any(re.search(r"\d[-/.]\w+[-/.]\d|\d{4}", cell) for cell in cells)

    def _first_dated(self) -> list[int]:
        for place in range(min(len(self.names), 50)):
            cells = self._table.values(place, 5)
            if cells and all(re.match(r"\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}", cell) for cell in cells):
                self._notes.warn(f"the time is taken from column {place + 1}, judging by its values")
                return self._paired(place + 1, place) if self._is_clock(place + 1) else [place]
        return []

    def _is_clock(self, place: int) -> bool:
        return place < len(self.names) and all(map(_TIME_OF_DAY.fullmatch, self._table.values(place, 5) or [""]))

    def _axes(self) -> dict[str, list[dict[str, int]]]:
        """The sets of axes, by the kind that their names give, or else under an empty name."""
        groups: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        for place, name in enumerate(self.names):
            if name.axis:
                family, rest, axis = name.axis
                if axis in groups[family, rest] and not {place, groups[family, rest][axis]} & set(self._renamed):
                    rest += " again"
                if axis not in groups[family, rest] or place in self._renamed:
                    groups[family, rest][axis] = place
        complete = {key: dict(sorted(group.items())) for key, group in groups.items() if {"x", "y"} <= set(group)}
        # Sets without gravity or calibration, and those with an unknown prefix, count only for want of better.
        lesser = {key for key in complete if re.search("linear|user|uncal", key[1]) or (key[1] and not key[0])}
        served = {family for family, _ in complete.keys() - lesser}
        found: dict[str, list[dict[str, int]]] = defaultdict(list)
        for key, group in complete.items():
            if key not in lesser or key[0] not in served:
                found[key[0]].append(group)
        return found

    def _plan_signals(self, plan: Plan) -> None:
        axes, kind = self._axes(), plan.kind
        found: dict[str, list[dict[str, int]]] = {name: axes[name] for name in _AXIAL}
        for name in ("ecg", "ppg"):
            found[name] = [{"value": place} for place, each in enumerate(self.names) if each.waveform == name][:1]
        if kind in _AXIAL:
            renamed = [group for group in axes[""] if set(group.values()) & set(self._renamed)]
            found[kind] = renamed or found[kind] or axes[""]
        else:
            place = self.find("value")
            others = [each for each in range(len(self.names)) if each not in plan.time and self.names[each].written]
            if place is None and len(others) == 1 and not self.names[others[0]].is_known:
                place = others[0]
            if place is not None and (place in self._renamed or not found[kind]):
                found[kind] = [{"value": place}]
        if not found[kind]:
            has_x = any(name.axis and name.axis[2] == "x" and name.axis[0] in ("", kind) for name in self.names)
            raise self._lacks("y" if has_x else KINDS[kind].channels[0])
        if len(found[kind]) > 1:
            raise UnreadableFileError(
                f"it has several sets of {kind} axes ({self._listed()}). Map one set to x, y and z in "
                f"{self._options.setting('columns')} in params.yaml."
            )
        for name in sorted(found, key=lambda name: name != kind):
            if len(found[name]) == 1 and (name == kind or found[name][0] != found[kind][0]):
                allowed = KINDS[name].channels + KINDS[name].optional
                plan.signals[name] = {axis: place for axis, place in found[name][0].items() if axis in allowed}
        main = plan.signals[kind]
        if "z" in main and self._table.values(main["x"], 1) and not self._table.values(main["z"], 1):
            self._notes.warn("the column z is empty, so it is read with two axes")
            del main["z"]
        catalogue = self._options.catalogue
        taken = {place for channels in plan.signals.values() for place in channels.values()}
        rest = {name.measure_in(catalogue): place for place, name in enumerate(self.names) if place not in taken}
        if slow := {name: at for name, at in rest.items() if name in _SURROUNDINGS or catalogue.describe(name).vital}:
            plan.signals["epochs"] = slow
        plan.splitter = self.find("sensor")

    def _plan_measures(self, plan: Plan) -> None:
        measure, value = self._measure_names(), self.find("value")
        if measure is not None and value is not None:
            plan.splitter, plan.signals[plan.kind] = measure, {"value": value}
            return
        if plan.kind == "daily":
            self._name_fever()
        taken = {*plan.time, plan.person, self.find("date")}
        channels: dict[str, int] = {}
        for place, name in enumerate(self.names):
            if place in taken or not name.plain or re.fullmatch(r"id|day|time|timestamp|unnamed\d+", name.plain):
                continue
            cells = self._table.values(place)
            known = self._options.catalogue.named(name.plain) or name.is_measure or place in self._renamed
            if known or (holds_numbers(cells) and not is_bookkeeping(name, cells, daily=plan.kind == "daily")):
                channel = self._renamed.get(place, name.measure_in(self._options.catalogue))
                if channel in channels and place not in self._renamed:
                    if channels[channel] in self._renamed:
                        continue
                    channel = "_".join(name.written.lower().split())
                    channel = f"{channel}_{place + 1}" if channel in channels else channel
                channels[channel] = place
        if not channels:
            raise UnreadableFileError(f"no column holds numbers (found: {self._listed()}). Check the export.")
        plan.signals[plan.kind] = channels

    def _name_fever(self) -> None:
        if any(name.measure == "body_temperature" for name in self.names):
            return
        for place, name in enumerate(self.names):
            if place not in self._renamed and is_of_the_body(name, self._table.values(place)):
                self._notes.caution(f"{name.written} is read as body_temperature, judging by its values")
                self.names[place] = Name(f"body_temperature ({name.written_unit})".removesuffix(" ()"))
                return

    def _plan_records(self, plan: Plan) -> None:
        plan.text = {role: place for role in KINDS[plan.kind].text if (place := self.find(role)) is not None}
        if not plan.text or (plan.kind == "events" and "sensor" not in plan.text):
            raise self._lacks(KINDS[plan.kind].text[0])
        if plan.kind == "wifi":
            if (place := self.find("rssi")) is None:
                raise self._lacks("rssi")
            plan.signals["wifi"] = {"rssi": place}
            return
        plan.end = self._paired(self.find("end"), self.find("end_date"))
        if len(plan.end) == 1 and len(plan.time) == 2:
            plan.end = self._paired(plan.end[0], plan.time[0])
        if not plan.end and plan.kind == LABELS:
            raise self._lacks("end")

    def _lacks(self, column: str) -> UnreadableFileError:
        if not any(name.is_known for name in self.names) and len(self.names) < 2:
            return UnreadableFileError(NO_TABLE)
        mapping = (
            "" if self._options.kind == LABELS else f", or map it in {self._options.setting('columns')} in params.yaml"
        )
        return UnreadableFileError(f"it has no column {column} (found: {self._listed()}). Rename the column{mapping}.")

    def _listed(self) -> str:
        return " ".join(", ".join(self._table.header).split())[:200]
