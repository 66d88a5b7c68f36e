"""Routines: steps that someone should do in a window of time, written down or learnt from their mornings."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np

from daywell.params.scenarios import Routine
from daywell.recognition.home.rooms import OUT

DONE, CUT_SHORT, MISSED, AWAY, NO_DATA = "done", "cut_short", "missed", "away", "no_data"

_DAY = 24 * 60
_DAWN, _AFTERNOON = 5 * 60, 14 * 60
_EARLIEST_RISING, _FROM_USUAL_RISING, _LONGEST_WINDOW = 3 * 60, 4 * 60, 9 * 60
_ASLEEP_AFTER = 120
_MORNING_LASTS = 150
_FEWEST_MORNINGS = 7
_USUALLY = 0.9
_OFTEN = 0.7
_MARGINS = (60, 120)
_ENOUGH_SEEN = 0.7


class Sign(NamedTuple):
    """What shows a step: an activity, a sensor, a sensor in a room, or a room. ``""`` is not given."""

    activity: str = ""
    sensor: str = ""
    room: str = ""


class Window(NamedTuple):
    """In minutes on the clock since midnight. One that opens on the day before opens below zero."""

    opens: float
    closes: float

    def __str__(self) -> str:
        return "-".join(f"{int(edge) % _DAY // 60:02}:{int(edge) % 60:02}" for edge in self)


@dataclass(frozen=True)
class Step:
    routine: str
    name: str
    window: Window
    sign: Sign
    minutes: float


class _Morning(NamedTuple):
    window: Window
    times: dict[Sign, np.ndarray]


@dataclass
class Diary:
    """A day and the day before. Each array has a row of start and end, in minutes as in ``Window``."""

    signs: dict[Sign, np.ndarray] = field(default_factory=dict)
    worn: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    private: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    _mornings: dict[frozenset[Sign], _Morning | None] = field(default_factory=dict, repr=False, compare=False)

    def morning(self, signs: frozenset[Sign]) -> _Morning | None:
        """Worked out once, since each of the next four weeks' days asks for it."""
        if signs not in self._mornings:
            window = _morning(self, signs)
            self._mornings[signs] = window and _Morning(window, {sign: self.times(sign, window) for sign in signs})
        return self._mornings[signs]

    def times(self, sign: Sign, window: Window) -> np.ndarray:
        """The stretches in the window that show the sign. A sensor without a room is that sensor in any room."""
        found = [times for own, times in self.signs.items() if _shows(own, sign)]
        return _within(np.concatenate([np.empty((0, 2)), *found]), window)

    def sensors(self, window: Window) -> set[Sign]:
        return {sign for sign, times in self.signs.items() if sign.sensor and len(_within(times, window))}

    def is_worn(self, window: Window) -> bool:
        return _minutes(_within(self.worn, window)) >= _ENOUGH_SEEN * (window.closes - window.opens)

    def is_watched(self, window: Window) -> bool:
        """Whether the home's sensors were working, which the person's room being known shows."""
        rooms = [times for sign, times in self.signs.items() if sign.room and not sign.sensor]
        return sum(_minutes(_within(times, window)) for times in rooms) >= _ENOUGH_SEEN * (window.closes - window.opens)


def written_steps(name: str, routine: Routine) -> list[Step]:
    """A routine that runs past midnight belongs to the day on which it ends."""
    opens, closes = (clock.hour * 60 + clock.minute for clock in routine.hours)
    closes = closes or _DAY
    window = Window(opens - _DAY * (opens >= closes), closes)
    steps = []
    for title, step in routine.steps.items():
        by_place = step.sensor or step.room
        sign = Sign(sensor=step.sensor or "", room=step.room or "") if by_place else Sign(step.activity or title)
        steps.append(Step(name, title, window, sign, step.minutes))
    return steps


def learn_morning(history: Sequence[Diary], candidates: set[Sign]) -> list[Step]:
    """The signs of nine mornings in ten, once there are seven. A morning is the 150 minutes after getting up.

    The window runs from an hour before the earliest of them to two hours after the latest. A step is cut short
    under half the time of its quickest mornings. Mornings over four hours from the usual rising are left out. Someone
    with many of those, or with a window of over nine hours, has no routine.
    """
    signs = frozenset(candidates)
    risen = [morning for diary in history if (morning := diary.morning(signs))]
    rising = median([morning.window.opens for morning in risen] or [0])
    mornings, usual = [one for one in risen if abs(one.window.opens - rising) <= _FROM_USUAL_RISING], {}
    if len(mornings) < _OFTEN * len(risen):
        return []
    for sign in sorted(candidates):
        done = [morning.times[sign] for morning in mornings if len(morning.times[sign])]
        if len(done) >= max(_FEWEST_MORNINGS, _USUALLY * len(mornings)):
            usual[sign] = np.concatenate(done), np.cumsum([0, *map(len, done[:-1])])
    if not usual:
        return []
    starts = np.concatenate([np.minimum.reduceat(times[:, 0], firsts) for times, firsts in usual.values()])
    window = Window((starts.min() - _MARGINS[0]) // 30 * 30, np.ceil((starts.max() + _MARGINS[1]) / 30) * 30)
    if window.closes - window.opens > _LONGEST_WINDOW:
        return []
    steps = []
    for sign, (times, firsts) in usual.items():
        start, end = np.minimum(np.maximum(times, window.opens), window.closes).T
        lengths = np.add.reduceat(end - start, firsts)
        quick = float(np.quantile(lengths, 0.1)) if lengths.any() else 0.0
        name = sign.activity or (f"{sign.sensor} ({sign.room})" if sign.room not in ("", sign.sensor) else sign.sensor)
        steps.append(Step("usual morning", name, window, sign, quick / 2 if quick >= 1 else 0))
    return steps


def _morning(diary: Diary, signs: frozenset[Sign]) -> Window | None:
    """It starts with the first sign after the night, which is the last quiet of two hours to begin before 05:00."""
    times = np.concatenate([np.empty((0, 2)), *(diary.signs[sign] for sign in signs & diary.signs.keys())])
    starts = np.sort(times[:, 0])
    quiet_since = np.append(-_DAY, starts[:-1])
    wakings = starts[(starts - quiet_since >= _ASLEEP_AFTER) & (quiet_since < _DAWN)]
    if not len(wakings) or not _EARLIEST_RISING <= wakings[-1] < _AFTERNOON:
        return None
    return Window(wakings[-1], wakings[-1] + _MORNING_LASTS)


def judge(step: Step, today: Diary, history: Sequence[Diary]) -> tuple[str, float | None]:
    """The step's status and minutes. ``history`` holds earlier days, the latest last."""
    window = step.window
    hidden = len(_within(today.private, window)) > 0
    if len(times := today.times(step.sign, window)):
        return DONE if hidden or _minutes(times) >= step.minutes else CUT_SHORT, _minutes(times)
    if _minutes(today.times(Sign(room=OUT), window)) >= 0.95 * (window.closes - window.opens):
        return AWAY, None
    return (NO_DATA, None) if hidden or not _could_be_seen(step, today, history) else (MISSED, 0.0)


def _could_be_seen(step: Step, today: Diary, history: Sequence[Diary]) -> bool:
    sign, onwards = step.sign, Window(step.window.opens, _DAY)
    if sign.activity and (len(today.worn) or not today.sensors(Window(-_DAY, _DAY))):
        return today.is_worn(step.window)
    if not today.sensors(onwards) or not today.is_watched(step.window):
        return False
    sensors = _sensors_behind(step, history) if sign.activity else [sign]
    return not any(_seems_dead(sensor, step.window, today, history) for sensor in sensors)


def _seems_dead(sensor: Sign, window: Window, today: Diary, history: Sequence[Diary]) -> bool:
    """Silent since the window opened, and either on the day before too, or through hours in which it often fires.

    So a sensor that only ever fires in the window counts as a miss on its first silent day: nothing tells those apart.
    """
    onwards, later = Window(window.opens, _DAY), Window(window.closes, _DAY)
    if len(today.times(sensor, onwards)):
        return False
    if not history or not len(history[-1].times(sensor, onwards)):
        return True
    return sum(len(diary.times(sensor, later)) > 0 for diary in history) >= _OFTEN * len(history)


def _sensors_behind(step: Step, history: Sequence[Diary]) -> list[Sign]:
    """The sensors that fired during most of an activity's earlier occurrences."""
    occurrences = [
        set().union(*(diary.sensors(Window(*stretch)) for stretch in times))
        for diary in history
        if len(times := diary.times(step.sign, step.window))
    ]
    fired = set().union(*occurrences)
    return [sensor for sensor in fired if np.mean([sensor in one for one in occurrences]) >= _OFTEN]


@lru_cache(maxsize=10_000)
def _shows(own: Sign, asked: Sign) -> bool:
    if asked.sensor and not asked.room:
        return own.sensor.casefold() == asked.sensor.casefold()
    return all(ours.casefold() == theirs.casefold() for ours, theirs in zip(own, asked, strict=True))


def _within(times: np.ndarray, window: Window) -> np.ndarray:
    inside = (times[:, 0] < window.closes) & ((times[:, 1] > window.opens) | (times[:, 0] >= window.opens))
    return np.minimum(np.maximum(times[inside], window.opens), window.closes)


def _minutes(times: np.ndarray) -> float:
    return float(np.sum(times[:, 1] - times[:, 0]))
