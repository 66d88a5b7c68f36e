"""Accelerometers to ``fall`` and ``inactivity`` events."""

from collections.abc import Container
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from daywell.clock import HOUR, MINUTE, SECOND, day_start, timestamps
from daywell.context.privacy import PublicRecordings
from daywell.emergencies.falls import Fall, detect_falls, fall_placement, shipped_weights
from daywell.emergencies.stillness import Spell, still_minutes, unusual_spells, usual_stillness
from daywell.recording import Recording, concatenate
from daywell.storage.files import digest
from daywell.storage.partitions import Partitions
from daywell.study import Study

VERSION = 1
HISTORY_DAYS = 28

_SAME_FALL = 10 * SECOND
_SKIN_C = 30
_NO_MINUTES = pd.DataFrame({"time": np.empty(0, np.int64), "still": np.empty(0, bool), "worn": np.empty(0, bool)})


def find_emergencies(study: Study, person: str, through: date) -> int:
    last = min(through, study.params.person(person).until or through)
    built = _scan(study, person, last) + _find_inactivity(study, person)
    for source in ("falls", "inactivity"):
        _publish(study.interim(person, source), study.result("events", person, source))
    return built


def latest_usual_stillness(study: Study, person: str) -> np.ndarray:
    """``stillness.usual_stillness`` as the last nightly run left it, for judging a spell as it grows."""
    stored = study.interim(person, "stillness")
    days = [stored.read(day) for day in stored.names()[-HISTORY_DAYS:]]
    return usual_stillness(pd.concat([_NO_MINUTES, *days]), study.timezone(person))


def earlier_days(day: str, among: Container[str], count: int = HISTORY_DAYS) -> list[str]:
    """Those of the ``count`` days before ``day`` that are among the given ones, oldest first."""
    today = date.fromisoformat(day)
    return [name for back in range(count, 0, -1) if (name := str(today - timedelta(days=back))) in among]


def _scan(study: Study, person: str, last: date) -> int:
    """One pass over the samples gives both the falls and the still minutes."""
    recordings, timezone, sensors = PublicRecordings(study, person), study.timezone(person), study.params.sensors
    streams = recordings.streams("accelerometer")
    owners = {stream: study.params.sensor_of(stream) for stream in streams}
    places = {stream: fall_placement(owner, sensors[owner]) for stream, owner in owners.items() if owner in sensors}
    vitals = {
        stream: [name for name in recordings.streams("epochs") if name in (owner, f"{owner}.epochs")]
        for stream, owner in owners.items()
    }
    load = lru_cache(2 * len(streams))(recordings.load)

    @cache
    def scan(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        day, falls, minutes = date.fromisoformat(name), [], [_NO_MINUTES]
        midnight = day_start(day, timezone)
        for stream in streams:
            before, today = load(stream, day - timedelta(days=1)), load(stream, day)
            if today is None:
                continue
            # The hour before midnight tells whether the device is on, and may end in a fall.
            tail = before.between(midnight - HOUR, midnight) if before else today[:0]
            signal = concatenate([tail, today]) if tail else today
            own = still_minutes(signal)
            for rows in filter(None, (recordings.load(vital, day) for vital in vitals[stream])):
                own["worn"] |= own.time.isin(_minutes_on_skin(rows))
            if place := places.get(stream):
                found, told = detect_falls(signal, place), {fall.time for fall in detect_falls(tail, place)}
                own["worn"] |= _lying_after(found, own)
                falls += [
                    _with_doubt(fall, own) for fall in found if fall.time not in told and fall.time > midnight - MINUTE
                ]
            minutes.append(own[own.time >= midnight])
        return _fall_events(person, falls), _combine(pd.concat(minutes))

    read = [*streams, *(name for names in vitals.values() for name in names)]
    wanted = {
        str(day): digest(
            VERSION,
            timezone,
            places,
            shipped_weights(),
            recordings.key(read, day),
            recordings.key(streams, day - timedelta(days=1)),
        )
        for day in recordings.days(streams)
        if day <= last
    }
    study.interim(person, "stillness").sync(wanted, lambda day: scan(day)[1])
    return study.interim(person, "falls").sync(wanted, lambda day: scan(day)[0])


def _minutes_on_skin(vitals: Recording) -> np.ndarray:
    """A pulse or warm skin at the same device shows that it is worn, however still it lies."""
    on = np.zeros(len(vitals), bool)
    for channel, least in (("heart_rate", 25), ("skin_temperature", _SKIN_C)):
        if channel in vitals.channels:
            on |= vitals.channels[channel] >= least
    return vitals.time[on] // MINUTE * MINUTE


def _lying_after(falls: list[Fall], minutes: pd.DataFrame) -> np.ndarray:
    """The stillness that follows a fall. Someone who lies unconscious must not pass for a device on a table."""
    lying, time = np.zeros(len(minutes), bool), minutes.time.to_numpy()
    for fall in falls:
        after = time > fall.time + MINUTE
        lying[after] |= np.logical_and.accumulate(minutes.still.to_numpy()[after])
    return lying


def _with_doubt(fall: Fall, minutes: pd.DataFrame) -> Fall:
    just_before = minutes[minutes.time.between(fall.time - 3 * MINUTE, fall.time)]
    return fall if just_before.worn.all() else Fall(fall.time, f"{fall.detail}; the device may not have been worn")


def _fall_events(person: str, falls: list[Fall]) -> pd.DataFrame:
    """Two sensors, or two impacts, within ten seconds are one fall."""
    falls = sorted(falls, key=lambda fall: fall.time)
    kept = [fall for place, fall in enumerate(falls) if not place or fall.time - falls[place - 1].time > _SAME_FALL]
    return _events(person, "fall", {fall.time: fall.detail for fall in kept})


def _combine(minutes: pd.DataFrame) -> pd.DataFrame:
    """A person is still when no sensor moves, and seen when any is worn."""
    return minutes.groupby("time", as_index=False).agg(still=("still", "min"), worn=("worn", "max"))


def _find_inactivity(study: Study, person: str) -> int:
    stored, timezone = study.interim(person, "stillness"), study.timezone(person)
    keys, read = stored.keys(), cache(stored.read)

    @cache
    def spells(day: str) -> list[Spell]:
        history = pd.concat([_NO_MINUTES, *map(read, earlier_days(day, keys))])
        usual, midnight = usual_stillness(history, timezone), day_start(date.fromisoformat(day), timezone)
        return list(unusual_spells(pd.concat([history, read(day)]), usual, timezone, since=midnight))

    def build(day: str) -> pd.DataFrame:
        told = {spell.start for before in earlier_days(day, keys, 1) for spell in spells(before)}
        new = [spell for spell in spells(day) if spell.start not in told]
        return _events(person, "inactivity", {spell.unusual_from: _detail(spell, timezone) for spell in new})

    wanted = {
        day: digest(key, [keys[other] for other in earlier_days(day, keys, HISTORY_DAYS + 1)])
        for day, key in keys.items()
    }
    return study.interim(person, "inactivity").sync(wanted, build)


def _detail(spell: Spell, timezone: str) -> str:
    start = pd.Timestamp(spell.start, tz=timezone)
    usual = f"usually at most {spell.usual_minutes} min" if spell.usual_minutes else "usually on the move"
    return f"still for {spell.minutes} min from {start:%H:%M}, {usual} at this hour"


def _events(person: str, event: str, details: dict[int, str]) -> pd.DataFrame:
    time = timestamps(np.array(list(details), np.int64))
    return pd.DataFrame({"person": person, "time": time, "event": event, "detail": list(details.values())})


def _publish(days: Partitions, table: Partitions) -> None:
    """Most days have no event. The table holds only those that do, and so stays quick to read."""
    table.sync(
        {day: str(days.key(day)) for day in days.names() if pq.read_metadata(days.path(day)).num_rows}, days.read
    )
