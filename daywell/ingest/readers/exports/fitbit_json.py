"""The JSON files of Fitbit's account archive. Only a file's name says what its values count."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from daywell.core.clock import MINUTE, instants
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers import limits
from daywell.ingest.readers.exports.measures import as_dates, daily_recording, epochs_recording
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes, ReadOptions

_STAMP = "%m/%d/%y %H:%M:%S"
_NAMED = re.compile(r"(steps|heart_rate|resting_heart_rate|sleep)-\d{4}-\d\d-\d\d")


def recognises(file: File) -> bool:
    return bool(_measure(file))


def _measure(file: File) -> str | None:
    text = file.head_text[:1000]
    if not re.match(r"\s*\[\s*[{\]]", text):
        return None
    if '"dateOfSleep"' in text:
        return "sleep"
    if '"dateTime"' in text and '"bpm"' in text:
        return "heart_rate"
    named = _NAMED.match(file.base_name) or (
        '"dateTime"' in text and re.match("(steps|resting_heart_rate)", file.base_name)
    )
    return named[1] if named else None


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "fitbit_json"
    try:
        entries = [entry for entry in json.loads(file.whole_text()) if isinstance(entry, dict)]
    except RecursionError:
        raise limits.exceeded("the nesting of its JSON", "about 1,000 levels", "Export it again.") from None
    except ValueError as error:
        raise UnreadableFileError(f"its JSON is damaged or cut off ({error}). Export it again.") from error
    if not entries:
        return
    measure = _measure(file)
    if measure == "sleep":
        logs = list({str(entry.get("logId", number)): entry for number, entry in enumerate(entries)}.values())
        minutes = _series(logs, "dateOfSleep", "%Y-%m-%d", ["minutesAsleep"], notes)
        yield daily_recording({"sleep_minutes": minutes.groupby(level=0).sum()}, options.timezone)
    elif measure == "resting_heart_rate":
        rates = _series(entries, "dateTime", _STAMP, ["value", "value"], notes)
        rates = rates[rates > 0]  # A day without wear has a rate of zero.
        yield daily_recording({"resting_hr": rates.groupby(rates.index.normalize()).last()}, options.timezone)
    else:
        notes.warn("Fitbit's archive gives steps and heart rate in UTC, and they are read so")
        values = _series(entries, "dateTime", _STAMP, ["value"] if measure == "steps" else ["value", "bpm"], notes)
        by_minute = values.groupby(instants(values.index) // MINUTE * MINUTE)
        yield epochs_recording({"steps": by_minute.last()} if measure == "steps" else {"heart_rate": by_minute.mean()})


def _series(entries: list[dict[str, Any]], time_key: str, form: str, keys: list[str], notes: Notes) -> pd.Series:
    def value(node: Any) -> str:
        for key in keys:
            node = node.get(key) if isinstance(node, dict) else None
        return str(node)[:30]

    times = as_dates(pd.Series([str(entry.get(time_key)) for entry in entries]), form)
    values = pd.to_numeric(pd.Series([value(entry) for entry in entries]), errors="coerce")
    known = times.notna() & (values.abs() < 1e9)
    notes.tally("dropped {} entries without a readable time and value", (~known).sum())
    return pd.Series(values[known].to_numpy(float), pd.DatetimeIndex(times[known]))
