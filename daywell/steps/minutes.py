"""What is worn to a table of minutes for each day, and those to daily measures."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache

import pandas as pd

from daywell.context.privacy import PublicRecordings
from daywell.measures.daytime import daytime_measures
from daywell.measures.minutes import Minutes, minute_table
from daywell.measures.rhythm import extremes, stability
from daywell.measures.sleep import Night, find_night, night_channels, sleep_measures, sleep_regularity
from daywell.steps.daily import MINUTES, measure_rows
from daywell.storage.files import digest
from daywell.storage.partitions import Partitions, read_parquet
from daywell.study import Study

VERSION = 1
_WEEK = 7


def tabulate_minutes(study: Study, person: str) -> int:
    recordings, timezone = PublicRecordings(study, person), study.timezone(person)
    placements = {
        stream: sensor.placement if (sensor := study.params.sensors.get(stream.partition(".")[0])) else None
        for stream in recordings.streams("accelerometer", "epochs")
    }
    streams = sorted(placements, key=lambda stream: "wrist" not in (placements[stream] or stream))

    def build(name: str) -> pd.DataFrame:
        day = date.fromisoformat(name)
        loaded = ((rows, placements[stream]) for stream in streams if (rows := recordings.load(stream, day)))
        return minute_table(day, timezone, loaded)

    placed = {stream: placement for stream, placement in placements.items() if placement}
    wanted = {
        str(day): digest(VERSION, timezone, placed, recordings.key(streams, day)) for day in recordings.days(streams)
    }
    return study.interim(person, MINUTES).sync(wanted, build)


def measure_minutes(study: Study, person: str) -> int:
    """A day's measures read the week before it, and nothing later."""
    stored, min_wear_hours = study.interim(person, MINUTES), study.params.wellness.min_wear_hours
    keys, minutes = stored.keys(), minute_reader(stored)

    @lru_cache(_WEEK + 1)
    def night(day: date) -> Night | None:
        return find_night(minutes(day - timedelta(1)), today) if (today := minutes(day)) else None

    def build(name: str) -> pd.DataFrame:
        day = date.fromisoformat(name)
        week = _days_to(day, _WEEK)
        today, last_night = minutes(day), night(day)
        assert today is not None and last_night is not None
        measures = (
            daytime_measures(today, last_night, min_wear_hours)
            | sleep_measures(last_night)
            | night_channels(last_night)
            | sleep_regularity([night(earlier) for earlier in week])
            | extremes(today)
            | stability([minutes(earlier) for earlier in week])
        )
        return measure_rows(day, {measure: round(float(value), 4) for measure, value in measures.items()})

    wanted = {
        name: digest(
            VERSION, min_wear_hours, [keys.get(str(day)) for day in _days_to(date.fromisoformat(name), _WEEK + 1)]
        )
        for name in keys
    }
    return study.measures(person, MINUTES).sync(wanted, build)


def minute_reader(stored: Partitions) -> Callable[[date], Minutes | None]:
    """Reads a day's minute table, and remembers the last few."""

    @lru_cache(2 * _WEEK)
    def read(day: date) -> Minutes | None:
        if not (path := stored.path(str(day))).exists():
            return None
        table = read_parquet(path)
        return {name: table[name].to_numpy() for name in table.column_names}

    return read


def _days_to(last: date, count: int) -> list[date]:
    return [last - timedelta(back) for back in reversed(range(count))]
