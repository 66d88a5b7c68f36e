"""Events and activities to the ``routines`` table, and to ``routine_missed`` events."""

from collections.abc import Mapping, Sequence
from datetime import date, time

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, wall_times
from daywell.core.columns import Columns, distinct
from daywell.core.spans import covered, span_columns, union
from daywell.params import Params
from daywell.params.context import HomeParams
from daywell.params.scenarios import Routine
from daywell.recognition.home import layout
from daywell.recognition.home.measures import local_instant
from daywell.recognition.home.routines import MISSED, Diary, Sign, Step, judge, learn_morning, written_steps
from daywell.recognition.home.steps.seen import from_events, seen_bouts
from daywell.steps.declaring import step
from daywell.steps.job import Memo, days_to
from daywell.steps.reads import last, whole
from daywell.steps.stored import Parts
from daywell.storage.data_sets import CONTEXTS, FIRINGS, MINUTES, MISSED_ROUTINES, PREDICTIONS, PRIVATE
from daywell.storage.tables import ACTIVITIES, ROUTINES

_HISTORY_DAYS = 28
_NO_TASK = (
    r"^(sit|stand|ly|lie|lay|walk|run|jog|stair|cycl|bik|sleep|asleep|rest|still|sedentary|light|moderate|vigorous"
    r"|active|inactive|mov|idle|other|unknown|not worn|non ?wear|upstairs|downstairs)"
)
"""Postures and ways of moving are no steps of a learnt routine."""


_READ = {"activities": ACTIVITIES, "worn": MINUTES, "events": FIRINGS, "contexts": CONTEXTS, "private": PRIVATE}


def routines(params: Params, person: str) -> dict[str, Routine]:
    return params.scenario(person).routines


def _days(seen: Mapping[str, Parts], predictions: Parts, routines: dict[str, Routine]) -> list[str]:
    return seen["activities"].names if routines or seen["events"] or _knows_tasks(predictions) else []


@step(
    version=3,
    parts=_days,
    # The oldest day's diary reaches back into the day before it.
    reads={
        "seen": {name: last(_HISTORY_DAYS + 2, data) for name, data in _READ.items()},
        "predictions": whole(PREDICTIONS),
    },
    params=[routines, "home"],
    writes=[ROUTINES, MISSED_ROUTINES],
)
def check_routines(
    day: date, timezone: str, seen: Mapping[str, Parts], routines: dict[str, Routine], home: HomeParams, memo: Memo
) -> tuple[Columns, Columns]:
    """The scenario's routines, or with none the morning that the four weeks before the day make usual."""
    days = [one for one in days_to(day, _HISTORY_DAYS + 1) if one in seen["activities"]]
    *history, (today, _) = (memo(_diary, one, timezone=timezone, seen=seen, params=home, memo=memo) for one in days)
    earlier = [diary for diary, _ in history]
    written = [step for name, routine in routines.items() for step in written_steps(name, routine)]
    steps = written or learn_morning(earlier, set().union(*(tasks for _, tasks in history)))
    verdicts = [judge(step, today, earlier) for step in steps]
    rows = [
        (step.routine, step.name, str(step.window), *verdict) for step, verdict in zip(steps, verdicts, strict=True)
    ]
    missed = [step for step, (status, _) in zip(steps, verdicts, strict=True) if status == MISSED]
    table = Columns.from_rows(rows, ["routine", "step", "window", "status", "minutes"])
    return table.assign(day=day), _missed(missed, day, timezone)


def _missed(steps: Sequence[Step], day: date, timezone: str) -> Columns:
    """One event for a routine, however many of its steps were missed, as its window closes."""
    found = []
    for routine, window in sorted({(one.routine, str(one.window)) for one in steps}):
        names = ", ".join(one.name for one in steps if one.routine == routine)
        instant = local_instant(day, time.fromisoformat(window[-5:].replace("00:00", "23:59")), timezone)
        found.append((instant, f"{routine}, {window}: missed {names}"))
    return Columns.from_rows(found, ["time", "detail"]).assign(event="routine_missed")


def _knows_tasks(predictions: Parts) -> bool:
    columns = [name for day in predictions.names[-1:] for name in predictions.columns(day)]
    activities = [name.removeprefix("p:") for name in columns if name.startswith("p:")]
    return not layout.named(activities, _NO_TASK).all()


def _diary(
    day: str, timezone: str, seen: Mapping[str, Parts], params: HomeParams, memo: Memo
) -> tuple[Diary, set[Sign]]:
    """The day's diary, and those of its signs that could be steps of a learnt routine."""
    midnight = pd.Timestamp(day).as_unit("ns").value

    def on_the_clock(stretches: np.ndarray) -> np.ndarray:
        return np.sort((wall_times(stretches.ravel(), timezone) - midnight).reshape(-1, 2), axis=1) / MINUTE

    def minutes(*tables: Columns) -> np.ndarray:
        rows = union(span_columns(), *tables)
        return on_the_clock(np.column_stack([rows.start, rows.end]))

    def signs(rows: Columns, *columns: str) -> dict[Sign, np.ndarray]:
        found = _stretches_by(rows, columns)
        ends = np.cumsum([len(own) for own in found.values()], dtype=int)
        times = np.split(on_the_clock(np.concatenate([np.empty((0, 2), np.int64), *found.values()])), ends)
        return {Sign(**dict(zip(columns, names, strict=True))): own for names, own in zip(found, times, strict=False)}

    def both_days(name: str) -> list[str]:
        return [one for one in days_to(day, 2) if one in seen[name]]

    bouts = Columns.concat(memo(_bouts, one, seen=seen) for one in both_days("activities"))
    worn = bouts[~from_events(bouts)]
    diary = Diary(
        signs=signs(bouts, "activity"),
        worn=minutes(worn),
        private=minutes(*map(seen["private"].rows, both_days("private"))),
    )
    tasks = {Sign(activity=name) for name in worn.activity[~layout.named(worn.activity, _NO_TASK)]}
    if day in seen["events"]:
        events = layout.described(seen["events"].rows(day), params)
        rooms = Columns.concat(memo(_rooms, one, seen=seen) for one in both_days("contexts"))
        diary.signs |= {sign: times for sign, times in signs(rooms, "room").items() if sign.room}
        diary.signs |= signs(events, "sensor", "room")
        used = events[events.task]
        tasks |= {Sign("", *names) for names in set(zip(used.sensor.tolist(), used.room.tolist(), strict=True))}
    return diary, tasks


def _bouts(day: str, seen: Mapping[str, Parts]) -> Columns:
    return seen_bouts(seen["activities"], seen["worn"], day)


def _rooms(day: str, seen: Mapping[str, Parts]) -> Columns:
    return seen["contexts"].rows(day, ["start", "end", "room"])


def _stretches_by(rows: Columns, columns: Sequence[str]) -> dict[tuple[str, ...], np.ndarray]:
    """The time that the rows with each set of names cover, as rows of start and end."""
    found, places = distinct(*(rows[column] for column in columns))
    own = {names: places == place for place, names in enumerate(found)}
    return {names: np.column_stack(covered(rows.start[own[names]], rows.end[own[names]])) for names in sorted(own)}
