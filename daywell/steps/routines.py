"""Events and activities to the ``routines`` table, and to ``routine_missed`` events."""

from datetime import date, time
from functools import cache

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from daywell.clock import MINUTE, timestamps
from daywell.context.privacy import private_spans
from daywell.context.spans import union
from daywell.home import layout
from daywell.home.measures import local_instant
from daywell.home.routines import MISSED, Diary, Sign, judge, learn_morning, written_steps
from daywell.steps import home
from daywell.steps.contexts import CONTEXTS
from daywell.steps.daily import MINUTES
from daywell.steps.places import days_up_to, from_events, seen_bouts
from daywell.storage.files import digest
from daywell.storage.partitions import Partitions
from daywell.study import Study

VERSION = 1
_HISTORY_DAYS = 28
_NO_TASK = (
    r"^(sit|stand|ly|lie|lay|walk|run|jog|stair|cycl|bik|sleep|asleep|rest|still|sedentary|light|moderate|vigorous"
    r"|active|inactive|mov|idle|other|unknown|not worn|non ?wear|upstairs|downstairs)"
)
"""Postures and ways of moving are no steps of a learnt routine."""


def check_routines(study: Study, person: str) -> int:
    """The scenario's routines, or with none the morning that the four weeks before each day make usual."""
    routines, result = study.params.scenario(person).routines, study.result("routines", person)
    events, activities = study.derived(person, "events").keys(), study.result("activities", person)
    keys = activities.keys() if routines or events or _knows_tasks(study, person) else {}
    written = [step for name, routine in routines.items() for step in written_steps(name, routine)]
    diary = cache(lambda day: _diary(study, person, day))

    def build(day: str) -> pd.DataFrame:
        history = [diary(one) for one in days_up_to(day, _HISTORY_DAYS)[:-1] if one in keys]
        steps = written or learn_morning([one for one, _ in history], set().union(*(tasks for _, tasks in history)))
        rows = [
            (step.routine, step.name, str(step.window), *judge(step, diary(day)[0], [one for one, _ in history]))
            for step in steps
        ]
        table = pd.DataFrame(rows, columns=["routine", "step", "window", "status", "minutes"])
        return table.assign(person=person, day=date.fromisoformat(day))

    def build_events(day: str) -> pd.DataFrame:
        """One event for a routine, however many of its steps were missed, as its window closes."""
        rows, found = result.read(day), []
        for (routine, window), missed in rows[rows.status == MISSED].groupby(["routine", "window"]):
            closes = window[-5:].replace("00:00", "23:59")
            instant = local_instant(date.fromisoformat(day), time.fromisoformat(closes), study.timezone(person))
            found.append((timestamps(np.array([instant]))[0], f"{routine}, {window}: missed {', '.join(missed.step)}"))
        return pd.DataFrame(found, columns=["time", "detail"]).assign(person=person, event="routine_missed")

    settings, wear = digest(VERSION, routines, study.params.home), study.interim(person, MINUTES)
    inputs = {day: (key, events.get(day), wear.key(day)) for day, key in keys.items()}
    wanted = {day: digest(settings, list(map(inputs.get, days_up_to(day, _HISTORY_DAYS + 1)))) for day in keys}
    return result.sync(wanted, build) + study.result("events", person, "routines").sync(wanted, build_events)


def _knows_tasks(study: Study, person: str) -> bool:
    predictions = study.interim(person, "predictions")
    columns = [name for day in predictions.names()[-1:] for name in pq.read_schema(predictions.path(day)).names]
    activities = pd.Series([name.removeprefix("p:") for name in columns if name.startswith("p:")], dtype="str")
    return not layout.named(activities, _NO_TASK).all()


def _diary(study: Study, person: str, day: str) -> tuple[Diary, set[Sign]]:
    """The day's diary, and those of its signs that could be steps of a learnt routine."""
    midnight, timezone = pd.Timestamp(day).as_unit("ns").value, study.timezone(person)

    def minutes(rows: pd.DataFrame) -> np.ndarray:
        clock = timestamps(union(rows).to_numpy().ravel()).tz_convert(timezone).tz_localize(None)
        return np.sort((clock.asi8 - midnight).reshape(-1, 2), axis=1) / MINUTE

    def both_days(stored: Partitions) -> list[str]:
        return [one for one in days_up_to(day, 1) if stored.path(one).exists()]

    bouts = pd.concat(seen_bouts(study, person, one) for one in both_days(study.result("activities", person)))
    worn = bouts[~from_events(bouts)]
    diary = Diary(
        signs={Sign(activity=name): minutes(rows) for name, rows in bouts.groupby("activity")},
        worn=minutes(worn),
        private=minutes(union(*(private_spans(study, person, one) for one in days_up_to(day, 1)))),
    )
    tasks = {Sign(activity=name) for name in worn.activity[~layout.named(worn.activity, _NO_TASK)]}
    if study.derived(person, "events").path(day).exists():
        events, params = home.public_events(study, person, day), study.params.home
        contexts = study.interim(person, CONTEXTS)
        rooms = pd.concat(contexts.read(one, ["start", "end", "room"]) for one in both_days(contexts))
        diary.signs |= {Sign(room=room): minutes(rows) for room, rows in rooms.groupby("room") if room}
        diary.signs |= {Sign("", *names): minutes(rows) for names, rows in events.groupby(["sensor", "room"])}
        used = events[~(layout.beds(events, params) | layout.seats(events) | layout.exits(events, params))]
        tasks |= {Sign("", sensor, room) for sensor, room in zip(used.sensor, used.room, strict=True)}
    return diary, tasks
