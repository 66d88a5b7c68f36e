"""Apple Health's ``export.xml``, streamed. Only a few numbers of each record are kept."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from xml.parsers import expat

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN
from daywell.core.clock import HOUR, MINUTE, SECOND, wall_times
from daywell.core.errors import UnreadableFileError
from daywell.core.spans import shared_time, union
from daywell.ingest.readers import limits
from daywell.ingest.readers.exports.measures import Series
from daywell.ingest.readers.exports.nights import nights
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.quantities import spelt
from daywell.ingest.readers.times import DAY, EARLIEST, LATEST

_QUANTITY = "HKQuantityTypeIdentifier"
_TYPES = {
    f"{_QUANTITY}HeartRate": "heart_rate",
    f"{_QUANTITY}StepCount": "steps",
    f"{_QUANTITY}RestingHeartRate": "resting_hr",
    f"{_QUANTITY}HeartRateVariabilitySDNN": "hrv_sdnn",
    f"{_QUANTITY}RespiratoryRate": "breathing_rate",
    f"{_QUANTITY}OxygenSaturation": "spo2",
    f"{_QUANTITY}AppleSleepingWristTemperature": "skin_temperature",
    f"{_QUANTITY}BloodPressureSystolic": "systolic",
    f"{_QUANTITY}BloodPressureDiastolic": "diastolic",
    f"{_QUANTITY}BodyTemperature": "body_temperature",
    f"{_QUANTITY}BodyMass": "weight",
    f"{_QUANTITY}BloodGlucose": "glucose",
    "HKCategoryTypeIdentifierSleepAnalysis": "sleep_minutes",
}
_NIGHTLY = ("breathing_rate", "skin_temperature")
_SLEEP = {"Asleep": "sleep_minutes", "InBed": "minutes_in_bed"}
_STAGES = ("Core", "Deep", "REM")
"""The value of a sleep is 1 if it is one of these."""
_TWELVE_HOURS = re.compile(r"(\S{10}) (\d\d?)(:\d\d:\d\d)\s?([aApP])\.?\s?[mM]\.? ([-+]\d{4})")
_ROOT, _RECORD = b"<HealthData", b"<Record "
_CONTROL = bytes(set(range(32)) - set(b"\t\n\r"))
"""Names of devices and apps can hold them, though XML forbids it."""
_LONGEST_WALK = 2 * HOUR
"""Other apps write a whole day's steps as one record, which says nothing of its minutes."""
_LONGEST_WAKING = 3 * HOUR
_EVENING = 6 * HOUR
"""What ends this close to midnight belongs to the coming night, and so to the next day."""


def recognises(file: File) -> bool:
    return file.head_text.lstrip().startswith("<") and bool(re.search("(<|DOCTYPE )HealthData", file.head_text))


def series_of(file: File, options: ReadOptions, notes: Notes) -> Iterator[Series]:
    records, zone = _Records(notes), options.timezone
    records.parse(file)
    exported = int(wall_times(np.array([records.exported]), zone)[0]) // DAY * DAY if records.exported else None

    def days(time: pd.Series) -> np.ndarray:
        return wall_times(time.to_numpy(), zone) // DAY * DAY

    with_pulse = np.unique(wall_times(records.starts("heart_rate"), zone) // DAY * DAY)
    if exported is None:
        exported = _day_cut_short(wall_times(np.append(records.starts("heart_rate"), records.starts("steps")), zone))
    for name, rows in records.frames():
        found = {}
        if name == "heart_rate":
            found["epochs"] = rows.value.groupby(rows.start // MINUTE * MINUTE).mean()
        elif name == "steps":
            rows = rows.drop_duplicates()
            walks = rows.end - rows.start <= _LONGEST_WALK
            lumped = rows[rows.source.isin(rows.source[~walks])]
            by_source = lumped.value.groupby([days(lumped.start), lumped.source.to_numpy()]).sum().droplevel(1)
            rows = _from_one_source(rows[walks])
            # A phone lies on a table for hours, and its minutes alone would pass for sitting and sleep.
            worn = ~rows.source.isin(records.phones) | np.isin(days(rows.start), with_pulse)
            found["epochs"] = _by_minute(rows[worn])
            totals = pd.concat([rows.value.groupby(days(rows.start)).sum(), by_source]).groupby(level=0).max()
            found["daily"] = totals[totals > 0]
            notes.warn("where phone and watch both count steps, each walk takes the one that counted more")
        elif name in _SLEEP.values():
            rows = _staged_first(rows).sort_values("start")  # Phone, watch and apps may each record the same sleep.
            start = np.maximum(rows.start, rows.end.cummax().shift(fill_value=0))
            unseen = pd.DataFrame({"start": start, "end": rows.end, name: (rows.end - start) / MINUTE})
            for measure, values in nights(unseen[unseen[name] > 0].assign(nap=False), zone).items():
                if values.notna().any():
                    yield Series("apple_health", "daily", str(measure), values.dropna(), whole_history=True)
        elif BUILT_IN.describe(name).spot:
            found["daily"] = rows.value.groupby(wall_times(rows.start.to_numpy(), zone)).last()
        else:
            when = rows.end + _EVENING if name in _NIGHTLY else rows.start + (rows.end - rows.start) // 2
            found["daily"] = rows.value.groupby(days(when)).mean()
        for kind, values in found.items():
            if len(values):
                yield Series("apple_health", kind, name, values, whole_history=True, exported=exported)


def _day_cut_short(wall: np.ndarray) -> int | None:
    """For an export without its date: the last day, if its records end well before those of the other days do."""
    ends = pd.Series(wall % DAY).groupby(wall // DAY * DAY).max()
    if len(ends) > 1 and ends.iloc[-1] < min(ends.iloc[:-1].median() - HOUR, 21 * HOUR):
        return int(ends.index[-1])
    return None


def _by_minute(steps: pd.DataFrame) -> pd.Series:
    """Each record is shared among its minutes, or else ten minutes of strolling would be one of sprinting."""
    first = steps.start.to_numpy() // MINUTE
    spans = np.maximum(-(-steps.end.to_numpy() // MINUTE) - first, 1)
    minutes = np.repeat(first - (spans.cumsum() - spans), spans) + np.arange(spans.sum())
    return pd.Series(np.repeat(steps.value.to_numpy() / spans, spans)).groupby(minutes * MINUTE).sum()


def _staged_first(sleeps: pd.DataFrame) -> pd.DataFrame:
    """A watch that gives stages knows when its wearer woke. Another app's record of that sleep would fill the gaps."""
    staged = sleeps[sleeps.value == 1]
    if staged.empty:
        return sleeps
    watched = shared_time(union(staged, bridge=_LONGEST_WAKING), sleeps.start.to_numpy(), sleeps.end.to_numpy())
    return sleeps[(2 * watched <= sleeps.end - sleeps.start) | sleeps.source.isin(staged.source)]


def _from_one_source(steps: pd.DataFrame) -> pd.DataFrame:
    """A walk is a run of records that overlap."""
    steps = steps.sort_values("start", kind="stable")
    reach = np.maximum(steps.end, steps.start + 1).cummax().shift(fill_value=0)
    walk = (steps.start >= reach).cumsum().rename("walk")
    totals = steps.value.groupby([walk, steps.source]).sum().reset_index().sort_values("value", kind="stable")
    return steps[steps.source == walk.map(totals.groupby("walk").source.last())]


class _Records:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._numbers: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._sources: dict[str, int] = {}
        self._depth = self._unreadable = self.exported = 0
        self.phones: set[int] = set()

    def starts(self, name: str) -> np.ndarray:
        return np.frombuffer(self._numbers.get(name, b""))[::4].astype(np.int64) * SECOND

    def frames(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """``start, end, value, source`` for each measure. Time in bed counts only for want of sleep."""
        if "sleep_minutes" in self._numbers:
            self._numbers.pop("minutes_in_bed", None)
        for name in list(self._numbers):
            numbers = np.frombuffer(self._numbers.pop(name)).reshape(-1, 4)
            start, end = (numbers[:, place].astype(np.int64) * SECOND for place in (0, 1))
            columns = {"start": start, "end": end, "value": numbers[:, 2], "source": numbers[:, 3]}
            yield name, pd.DataFrame(columns, copy=False)

    def parse(self, file: File) -> None:
        """The parser never sees the document type: some versions of iOS write a faulty one, and entities live there.

        After damage, a new parser takes up at the next record.
        """
        parser: expat.XMLParserType | None = None
        fed, damage, rest = 0, "", None
        with file.open() as stream:
            for block in blocks(stream, limits.LINE_BYTES):
                block = block.translate(None, _CONTROL)
                if rest is None:
                    block, parser = _from_root(block), self._parser()
                block, rest = (rest or b"") + block, b""
                while block:
                    if parser is None:
                        if (place := block.find(_RECORD)) < 0:
                            rest = block[-len(_RECORD) :]
                            break
                        block, parser, fed = _ROOT + b">" + block[place:], self._parser(), 0
                    try:
                        parser.Parse(block, False)
                    except expat.ExpatError as error:
                        # Some faults are placed at their record's start, where the next parser would stop again.
                        again = bool(damage) and parser.ErrorByteIndex <= len(_ROOT) + 1
                        self._notes.tally("skipped {} damaged places in its XML", not again)
                        block, parser, damage = block[max(parser.ErrorByteIndex - fed, 0) + again :], None, str(error)
                        continue
                    if (fed := fed + len(block)) - parser.CurrentByteIndex > 3 * limits.LINE_BYTES:
                        raise limits.long_line()
                    break
        if parser is not None and self._depth:
            damage = damage or "it is cut off"
            self._notes.repair("its XML is cut off, and only the records before are read")
        if damage and not self._numbers:
            raise UnreadableFileError(f"its XML is damaged ({damage}). Export it again.")
        self._notes.tally("dropped {} records without a readable time and value", self._unreadable)

    def _parser(self) -> expat.XMLParserType:
        parser, self._depth = expat.ParserCreate("utf-8"), 0
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        return parser

    def _close(self, _: str) -> None:
        self._depth -= 1

    def _open(self, tag: str, fields: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.DOCUMENT_NESTING:
            raise limits.exceeded("the nesting of its XML", f"{limits.DOCUMENT_NESTING} levels", "Export it again.")
        if tag == "ExportDate":
            with suppress(ValueError):
                self.exported = int(min(max(_seconds(fields.get("value", "")), 0), 7e9)) * SECOND
        if tag != "Record" or self._depth != 2 or not (name := _TYPES.get(fields.get("type", ""))):
            return
        if name == "sleep_minutes" and not (name := _sleep_state(fields.get("value", ""))):
            return
        try:
            start, end = _seconds(fields["startDate"]), _seconds(fields.get("endDate") or fields["startDate"])
            if name in _SLEEP.values():
                value = float(fields["value"].endswith(_STAGES))
            else:
                value = float((fields.get("average") or fields["value"]).replace(",", "."))
            if not (EARLIEST <= start * SECOND <= end * SECOND < LATEST and abs(value) < 1e9):
                raise ValueError
        except (KeyError, ValueError):
            self._unreadable += 1
            return
        if name == "spo2" and value <= 1:
            value *= 100
        elif conversion := _conversion(name, fields.get("unit", "")):
            value = value * conversion[0] + conversion[1]
        called = fields.get("sourceName") or fields.get("source", "")
        source = self._sources.setdefault(called, len(self._sources))
        if name == "steps" and ("model:iPhone" in fields.get("device", "") or "phone" in called.lower()):
            self.phones.add(source)
        self._numbers[name].extend((start, end, value, source))


def _from_root(block: bytes) -> bytes:
    prolog, root, rest = block.partition(_ROOT)
    if b"<!ENTITY" in prolog or not root:
        raise UnreadableFileError(
            "it declares XML entities, which are never expanded, or is not as the Health app wrote it. Export it again."
        )
    return root + rest


@lru_cache(maxsize=256)
def _conversion(measure: str, unit: str) -> tuple[float, float] | None:
    """Glucose has its molar mass in its unit: ``mmol<180.16>/L``."""
    if unit == "count/s":
        return 60, 0
    return BUILT_IN.describe(measure).all_conversions.get(spelt(re.sub("<.*>", "", unit[:60])))


def _sleep_state(value: str) -> str:
    """The first versions wrote the state's number."""
    state = {"0": "InBed", "1": "Asleep"}.get(value, value)
    return next((name for word, name in _SLEEP.items() if word in state), "")


def _seconds(text: str) -> float:
    """From ``2026-03-01 08:00:00 +0100``, ``2026-03-01 8:00:00 AM +0100`` or ``20140301080000+0100``."""
    if len(text) > len("2026-03-01 08:00:00 +0100") and (found := _TWELVE_HOURS.fullmatch(text)):
        hour = int(found[2]) % 12 + 12 * (found[4] in "pP")
        text = f"{found[1]} {hour:02}{found[3]} {found[5]}"
    compact = text[:14].isdigit()
    moment = datetime.fromisoformat(f"{text[:8]}T{text[8:]}" if compact else text[:19] + text[19:].lstrip())
    if moment.tzinfo is None:
        raise ValueError
    return moment.timestamp()
