"""The days on which a person has data."""

from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from daywell.core.clock import UNDATED_BEFORE, local_day, local_days, timestamps
from daywell.core.kinds import KINDS, LABELS
from daywell.core.recording import Recording
from daywell.ingest.steps.sources import Clean, ValidFiles
from daywell.steps.declaring import Once, step
from daywell.steps.reads import whole
from daywell.steps.recordings import Tables
from daywell.storage.clean import Stream
from daywell.storage.data_sets import HEARD, RECORDED_SPAN
from daywell.storage.partitions import read_parquet
from daywell.storage.tables import DEVICES
from daywell.study import Study

_TABLES = ("daily", "events")
_STRAY_GAP = timedelta(7)
_STRAY_DAYS = 2


@step(
    version=2,
    parts=Once("span"),
    reads={"valid": whole(ValidFiles()), "tables": {kind: whole(Tables(kind)) for kind in _TABLES}},
    writes=[RECORDED_SPAN, HEARD, DEVICES],
)
def recorded_span(
    valid: Clean, tables: Mapping[str, Mapping[str, Recording]], timezone: str
) -> tuple[pd.DataFrame | None, pd.DataFrame | None, pd.DataFrame | None]:
    """The person's first and last local day with an accepted recording, and when each sensor was heard."""
    streams = [
        (source.sensor, name, stream)
        for source in valid.sources
        for name, stream in source.streams.items()
        if stream.start >= UNDATED_BEFORE and not _only_trains(stream.kind, source.file)
    ]
    if not streams:
        return None, None, None
    days: dict[tuple[date, str], float] = {}
    for sensor, _, stream in streams:
        days |= {(day, sensor): np.nan for day in _days(stream, timezone)}
    for sensor, name, kind in sorted({(sensor, name, one.kind) for sensor, name, one in streams if one.kind in tables}):
        found, rows = np.unique(local_days(tables[kind][name].time, timezone), return_counts=True)
        days |= {(day, sensor): n if kind == "events" else np.nan for day, n in zip(found, rows, strict=True)}
    heard = pd.DataFrame([(*key, n) for key, n in sorted(days.items())], columns=list(HEARD.columns))

    sensors, counts = sorted({sensor for sensor, _, _ in streams}), Counter(sensor for _, sensor in days)
    first = np.array([min(one.start for own, _, one in streams if own == sensor) for sensor in sensors])
    last = np.array([max(one.end for own, _, one in streams if own == sensor) for sensor in sensors])
    devices = {
        "sensor": sensors,
        "first_heard": timestamps(first),
        "last_heard": timestamps(last),
        "days_with_data": [counts[sensor] or 1 for sensor in sensors],
    }
    span = {"first": [local_day(first.min(), timezone)], "last": [local_day(last.max(), timezone)]}
    return pd.DataFrame(span), heard, pd.DataFrame(devices)


def last_recorded_day(study: Study) -> date:
    """Of the whole study. A run scores up to it, unless it is told another.

    A wrong date in one file must not move it: neither a day that has not come, nor a lone one long after all others.
    """
    heard = {person: _days_heard(study, person) for person in study.people()}
    today = {person: datetime.now(ZoneInfo(study.timezone(person))).date() for person in heard}
    past = [[day for day in days if day <= today[person]] for person, days in heard.items()]
    own = sorted((sorted(days) for days in (past if any(past) else heard.values()) if days), key=lambda days: days[-1])
    if len(own) < 3:
        return own[-1][-1] if own else date.min
    latest, others = own[-1], own[-2][-1]
    lone = [day for day in latest if day > others + _STRAY_GAP]
    # Someone who has come back, or has just joined, is heard from in the last day or two.
    if 0 < len(lone) <= _STRAY_DAYS and len(lone) < len(latest) and (min(today.values()) - lone[-1]).days > _STRAY_DAYS:
        before = latest[-len(lone) - 1]
        return max(others, before) if lone[0] - before > _STRAY_GAP else latest[-1]
    return latest[-1]


def _days_heard(study: Study, person: str) -> list[date]:
    stored = study.stored(HEARD, person)
    days = (read_parquet(stored.path(name), ["day"])["day"].to_numpy() for name in stored.names())
    return np.unique(np.concatenate([np.empty(0, "datetime64[D]"), *days])).tolist()


def _days(stream: Stream, timezone: str) -> list[date]:
    if KINDS[stream.kind].storage == "days":
        return list(map(date.fromisoformat, stream.pieces))
    return [] if stream.kind in _TABLES else [local_day(instant, timezone) for instant in (stream.start, stream.end)]


def _only_trains(kind: str, file: str) -> bool:
    """Labels and enrolments are no sign that the person was monitored on their day."""
    return kind == LABELS or (kind in ("voice", "footsteps") and file.split("/")[2].lower() in ("enrol", "others"))
