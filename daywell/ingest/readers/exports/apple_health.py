"""Apple Health's ``export.xml``, streamed. Only a few numbers of each record are kept."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from xml.parsers import expat

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, SECOND, timestamps
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.exports.measures import daily_recording, epochs_recording
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.request import Notes, ReadOptions

_QUANTITY = "HKQuantityTypeIdentifier"
_TYPES = {
    f"{_QUANTITY}HeartRate": "heart_rate",
    f"{_QUANTITY}StepCount": "steps",
    f"{_QUANTITY}RestingHeartRate": "resting_hr",
    f"{_QUANTITY}HeartRateVariabilitySDNN": "hrv_sdnn",
    f"{_QUANTITY}RespiratoryRate": "breathing_rate",
    f"{_QUANTITY}OxygenSaturation": "spo2",
    f"{_QUANTITY}AppleSleepingWristTemperature": "skin_temperature",
    "HKCategoryTypeIdentifierSleepAnalysis": "sleep_minutes",
}
_NIGHTLY = ("breathing_rate", "skin_temperature", "sleep_minutes")
_EVENING = 6 * HOUR
"""What ends this close to midnight belongs to the coming night, and so to the next day."""


def recognises(file: File) -> bool:
    return file.head_text.lstrip().startswith("<") and bool(re.search("(<|DOCTYPE )HealthData", file.head_text))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "apple_health"
    daily, epochs = {}, {}

    def days(time: pd.Series) -> pd.DatetimeIndex:
        return timestamps(time.to_numpy()).tz_convert(options.timezone).tz_localize(None).normalize()

    for name, rows in _Records(notes).of(file).items():
        if name == "heart_rate":
            epochs[name] = rows.value.groupby(rows.start // MINUTE * MINUTE).mean()
        elif name == "steps":
            rows = _from_one_source(rows.drop_duplicates())
            epochs[name] = rows.value.groupby(rows.start // MINUTE * MINUTE).sum()
            daily[name] = rows.value.groupby(days(rows.start)).sum()
            notes.warn("where phone and watch both count steps, each hour takes the one that counted more")
        elif name == "sleep_minutes":
            rows = rows.sort_values("start")  # Phone, watch and apps may each record the same sleep.
            unseen = rows.end - np.maximum(rows.start, rows.end.cummax().shift(fill_value=0))
            daily[name] = (unseen.clip(lower=0) / MINUTE).groupby(days(rows.end + _EVENING)).sum()
        else:
            when = rows.end + _EVENING if name in _NIGHTLY else rows.start + (rows.end - rows.start) // 2
            daily[name] = rows.value.groupby(days(when)).mean()
    yield daily_recording(daily, options.timezone)
    yield epochs_recording(epochs)


def _from_one_source(steps: pd.DataFrame) -> pd.DataFrame:
    hour = (steps.start // HOUR).rename("hour")
    totals = steps.value.groupby([hour, steps.source]).sum().reset_index().sort_values("value", kind="stable")
    return steps[steps.source == hour.map(totals.groupby("hour").source.last())]


class _Records:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._numbers: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._sources: dict[str, int] = {}
        self._depth = self._unreadable = 0

    def of(self, file: File) -> dict[str, pd.DataFrame]:
        """``start, end, value, source`` for each measure."""
        self._parse(file)
        self._notes.tally("dropped {} records without a readable time and value", self._unreadable)
        frames = {}
        for name, numbers in self._numbers.items():
            rows = pd.DataFrame(np.frombuffer(numbers).reshape(-1, 4), columns=["start", "end", "value", "source"])
            frames[name] = rows.assign(
                start=rows.start.astype(np.int64) * SECOND, end=rows.end.astype(np.int64) * SECOND
            )
        return frames

    def _parse(self, file: File) -> None:
        """The parser never sees the document type: some versions of iOS write a faulty one, and entities live there."""
        parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        fed = 0
        with file.open() as stream:
            try:
                for block in blocks(stream, limits.LINE_BYTES):
                    if not fed:
                        prolog, root, rest = block.partition(b"<HealthData")
                        if b"<!ENTITY" in prolog or not root:
                            raise UnreadableFileError(
                                "it declares XML entities, which are never expanded, or is not as the Health app wrote "
                                "it. Export it again."
                            )
                        block = root + rest
                    parser.Parse(block, False)
                    if (fed := fed + len(block)) - parser.CurrentByteIndex > 3 * limits.LINE_BYTES:
                        raise limits.long_line()
                parser.Parse(b"", True)
            except expat.ExpatError as error:
                if not self._numbers:
                    raise UnreadableFileError(f"its XML is damaged ({error}). Export it again.") from error
                self._notes.repair(f"its XML is damaged or cut off ({error}), and only the records before are read")

    def _close(self, _: str) -> None:
        self._depth -= 1

    def _open(self, tag: str, fields: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.DOCUMENT_NESTING:
            raise limits.exceeded("the nesting of its XML", f"{limits.DOCUMENT_NESTING} levels", "Export it again.")
        if tag != "Record" or self._depth != 2 or not (name := _TYPES.get(fields.get("type", ""))):
            return
        if name == "sleep_minutes" and "Asleep" not in fields.get("value", ""):
            return
        try:
            start, end = _seconds(fields["startDate"]), _seconds(fields.get("endDate") or fields["startDate"])
            value = 0.0 if name == "sleep_minutes" else float(fields["value"])
            if not (0 < start <= end < 7e9 and abs(value) < 1e9):
                raise ValueError
        except (KeyError, ValueError):
            self._unreadable += 1
            return
        if name == "spo2" and value <= 1:
            value *= 100
        elif fields.get("unit") == "degF":
            value = (value - 32) / 1.8
        source = self._sources.setdefault(fields.get("sourceName", ""), len(self._sources))
        self._numbers[name].extend((start, end, value, source))


def _seconds(text: str) -> float:
    """From ``2026-03-01 08:00:00 +0100``."""
    moment = datetime.fromisoformat(text[:19] + text[19:].lstrip())
    if moment.tzinfo is None:
        raise ValueError
    return moment.timestamp()
