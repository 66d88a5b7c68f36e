"""Accelerometers to ``fall`` and ``inactivity`` events."""

from datetime import date

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, SECOND, day_start, timestamps
from daywell.core.recording import Recording, concatenate
from daywell.params.sensors import SensorParams
from daywell.recognition.emergencies.falls import Fall, detect_falls, fall_placement
from daywell.recognition.emergencies.stillness import Spell, still_minutes, unusual_spells, usual_stillness
from daywell.steps.declaring import Each, step
from daywell.steps.job import Memo, days_to
from daywell.steps.reads import last, same_day
from daywell.steps.recordings import SignalDays, Signals
from daywell.steps.stored import Parts
from daywell.storage.data_sets import FALLS, INACTIVITY, STILLNESS
from daywell.study import Study

HISTORY_DAYS = 28

_SAME_FALL = 10 * SECOND
_SKIN_C = 30
_NO_MINUTES = pd.DataFrame({"time": np.empty(0, np.int64), "still": np.empty(0, bool), "worn": np.empty(0, bool)})


def latest_usual_stillness(study: Study, person: str) -> np.ndarray:
    """``stillness.usual_stillness`` as the last nightly run left it, for judging a spell as it grows."""
    stored = study.stored(STILLNESS, person)
    days = [stored.read(day) for day in stored.names()[-HISTORY_DAYS:]]
    return usual_stillness(pd.concat([_NO_MINUTES, *days]), study.timezone(person))


_ACCELERATION = Signals("accelerometer")


@step(
    version=3,
    parts=Each(_ACCELERATION),
    reads={"acceleration": last(2, _ACCELERATION), "vitals": same_day(Signals("epochs"))},
    writes=[STILLNESS, FALLS],
)
def find_falls(
    day: date, timezone: str, acceleration: SignalDays, vitals: SignalDays
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """One pass over the samples gives both the still minutes and the falls."""
    falls, minutes, midnight = [], [_NO_MINUTES], day_start(day, timezone)
    for stream in acceleration.streams():
        before, today = (acceleration.load(stream, one) for one in days_to(day, 2))
        if today is None:
            continue
        # The hour before midnight tells whether the device is on, and may end in a fall.
        tail = before.between(midnight - HOUR, midnight) if before else today[:0]
        signal = concatenate([tail, today]) if tail else today
        own, sensor = still_minutes(signal), acceleration.sensor_of(stream)
        for rows in filter(None, (vitals.load(name) for name in vitals.streams() if vitals.sensor_of(name) == sensor)):
            own["worn"] |= own.time.isin(_minutes_on_skin(rows))
        if place := fall_placement(sensor, SensorParams(kind=today.kind, placement=acceleration.placement(stream))):
            found, told = detect_falls(signal, place), {fall.time for fall in detect_falls(tail, place)}
            own["worn"] |= _lying_after(found, own)
            falls += [
                _with_doubt(fall, own) for fall in found if fall.time not in told and fall.time > midnight - MINUTE
            ]
        minutes.append(own[own.time >= midnight])
    return _combine(pd.concat(minutes)), _fall_events(falls)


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


def _fall_events(falls: list[Fall]) -> pd.DataFrame | None:
    """Two sensors, or two impacts, within ten seconds are one fall."""
    falls = sorted(falls, key=lambda fall: fall.time)
    kept = [fall for place, fall in enumerate(falls) if not place or fall.time - falls[place - 1].time > _SAME_FALL]
    return _events("fall", {fall.time: fall.detail for fall in kept})


def _combine(minutes: pd.DataFrame) -> pd.DataFrame:
    """A person is still when no sensor moves, and seen when any is worn."""
    return minutes.groupby("time", as_index=False).agg(still=("still", "min"), worn=("worn", "max"))


@step(version=1, parts=Each(STILLNESS), reads={"stillness": last(HISTORY_DAYS + 2, STILLNESS)}, writes=[INACTIVITY])
def find_inactivity(day: date, timezone: str, stillness: Parts, memo: Memo) -> pd.DataFrame | None:
    """Spells of stillness that are unusually long for their hour. One that the day before reported is not new."""

    def spells(name: str) -> list[Spell]:
        return memo(_spells, name, timezone=timezone, stillness=stillness, memo=memo) if name in stillness else []

    before, today = map(spells, days_to(day, 2))
    new = [spell for spell in today if spell.start not in {told.start for told in before}]
    return _events("inactivity", {spell.unusual_from: _detail(spell, timezone) for spell in new})


def _spells(day: str, timezone: str, stillness: Parts, memo: Memo) -> list[Spell]:
    *earlier, today = (memo(_read, one, stored=stillness) for one in days_to(day, HISTORY_DAYS + 1) if one in stillness)
    history = pd.concat([_NO_MINUTES, *earlier])
    usual, midnight = usual_stillness(history, timezone), day_start(date.fromisoformat(day), timezone)
    return list(unusual_spells(pd.concat([history, today]), usual, timezone, since=midnight))


def _read(day: str, stored: Parts) -> pd.DataFrame:
    return stored.read(day)


def _detail(spell: Spell, timezone: str) -> str:
    start = pd.Timestamp(spell.start, tz=timezone)
    usual = f"usually at most {spell.usual_minutes} min" if spell.usual_minutes else "usually on the move"
    return f"still for {spell.minutes} min from {start:%H:%M}, {usual} at this hour"


def _events(event: str, details: dict[int, str]) -> pd.DataFrame | None:
    """Most days have none. The table holds only those that do, and so stays quick to read."""
    time = timestamps(np.array(list(details), np.int64))
    return pd.DataFrame({"time": time, "event": event, "detail": list(details.values())}) if details else None
