"""ECG and PPG to the ``heart`` table, and that to resting heart rate and RMSSD, one local day at a time."""

import re
from datetime import date
from functools import cache, partial

import pandas as pd

from daywell.clock import day_start
from daywell.context.privacy import PublicRecordings
from daywell.steps.daily import measure_rows
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 2


def measure_heart(study: Study, person: str) -> int:
    recordings, timezone = PublicRecordings(study, person), study.timezone(person)
    streams, accelerometers = recordings.streams("ecg", "ppg"), recordings.streams("accelerometer")
    wrists = {stream: same_wrist(study, stream, accelerometers) for stream in recordings.streams("ppg")}
    wanted = {
        str(day): digest(VERSION, study.params.heart, timezone, wrists, recordings.key(streams + accelerometers, day))
        for day in recordings.days(streams)
    }
    measures = study.measures(person, "heart")

    def analyse(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        from daywell.heart.day import analyse_day

        day = date.fromisoformat(name)
        load = cache(partial(recordings.load, day=day))
        rows, values = analyse_day(
            {stream: signal for stream in streams if (signal := load(stream))},
            {stream: load(wrist) for stream, wrist in wrists.items() if wrist},
            filter(None, map(load, accelerometers)),
            origin=day_start(day, timezone),
            method=study.params.heart.pulse,
        )
        return rows.assign(person=person), measure_rows(day, values)

    def build_table(name: str) -> pd.DataFrame:
        rows, values = analyse(name)
        measures.write(name, wanted[name], values)
        return rows

    # A day's measures are written with its rows, so the second sync only removes them, or restores lost ones.
    return study.result("heart", person).sync(wanted, build_table) + measures.sync(wanted, lambda day: analyse(day)[1])


def same_wrist(study: Study, ppg: str, accelerometers: list[str]) -> str | None:
    """The accelerometer that moves with a pulse sensor: its own device's, or else by placement, or else by name."""

    sensor = study.params.sensor_of

    def words(text: str | None) -> set[str]:
        return set(re.findall(r"[a-z]+", (text or "").lower()))

    def place(stream: str) -> set[str]:
        return words(study.params.sensors[sensor(stream)].placement)

    def closeness(stream: str) -> tuple[bool, int, int]:
        named = (place(ppg) | words(ppg) | {"wrist", "watch"}) & (place(stream) | words(stream))
        return sensor(stream) == sensor(ppg), len(place(stream) & place(ppg)), len(named)

    possible = [stream for stream in accelerometers if place(stream) <= place(ppg) or place(ppg) <= place(stream)]
    return max(possible, key=closeness, default=None)
