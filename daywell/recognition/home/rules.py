"""Each minute's activity in a home with no labels, from what its sensors mean and the silences between them."""

from functools import cache

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, timestamps
from daywell.core.spans import covering, middles, spans, touching, union
from daywell.params.context import HomeParams
from daywell.recognition.context import UNKNOWN
from daywell.recognition.home import layout
from daywell.recognition.home.rooms import OUT

_WASHROOM = ("shower", "toilet", "basin", "bathroom")
_KITCHEN = ("food", "kitchen")
_LONGEST_USE = 45 * MINUTE
"""Anything but furniture that stays on for longer was left on."""
_LEFT_OPEN = _BEFORE_A_FLUSH = 2 * MINUTE
_PAUSE_IN_A_MEAL, _SHORTEST_MEAL, _LONGEST_MEAL, _LONGEST_SNACK = (count * MINUTE for count in (20, 3, 90, 15))
_LONGEST_TOILET, _SHORTEST_WASH, _LONGEST_WASH = (count * MINUTE for count in (15, 5, 40))
_SHORTEST_SLEEP, _SHORTEST_OUTING = 90 * MINUTE, 5 * MINUTE
_EATING = 5 * MINUTE
"""A meal lasts this long after the kitchen's last sign, unless something else fires."""
_LATEST_BREAKFAST = 12.5
"""For a late riser: the hour up to which the day's first meal is still breakfast."""
_MEALS = {"breakfast": (5, 11.5), "lunch": (11.5, 16), "dinner": (17, 22.5)}


def signs_of_life(events: pd.DataFrame, until: int, params: HomeParams) -> pd.DataFrame:
    """When somebody surely did something: spans with ``sensor``, ``role`` and ``switch``, in order.

    A door that is left open says nothing until it is shut again, which is a sign of its own.
    """
    rows = events[["start", "end", "sensor"]].assign(role=layout.roles(events, params), switch=layout.switches(events))
    if (~(door := layout.doors(events)) & (rows.role == "toilet")).any():
        # The flush tells of the toilet, so its door is only a room's, which may hold the shower too.
        rows.loc[door & (rows.role == "toilet"), "role"] = "bathroom"
    length, furniture = rows.end - rows.start, rows.role.isin(["bed", "seat"])
    left_open = rows.switch & ~furniture & (length > _LEFT_OPEN)
    shut = rows[left_open & (rows.end < until)]
    rows["end"] = rows.start + np.where(left_open, 0, np.where(furniture, length, length.clip(upper=_LONGEST_USE)))
    return pd.concat([rows, shut.assign(start=shut.end)]).sort_values("start", kind="stable", ignore_index=True)


def activities_by_name(minutes: pd.DataFrame, events: pd.DataFrame, timezone: str, params: HomeParams) -> np.ndarray:
    """Of the rules that hold in a minute, the first counts."""
    if minutes.empty or len(events) < 2:
        return np.full(len(minutes), UNKNOWN)
    start, end, middle = minutes.start.to_numpy(), minutes.end.to_numpy(), middles(minutes)
    signs = signs_of_life(events, int(end[-1]), params)
    silences, has = _silences(signs, int(end[-1])), set(signs.role)
    silence = silences.iloc[(np.searchsorted(signs.start.to_numpy(), middle, side="right") - 1).clip(0)]
    after, before, length = (silence[name].to_numpy() for name in ("after", "before", "length"))

    def during(rows: pd.DataFrame) -> np.ndarray:
        return touching(union(spans(rows["start"], rows["end"].to_numpy() + 1)), start, end)

    @cache
    def fires(*roles: str) -> np.ndarray:
        return during(signs[signs.role.isin(roles)])

    within = silences[silences.after.isin(_WASHROOM) & silences.before.isin(_WASHROOM)]
    visits = union(signs[signs.role.isin(_WASHROOM)], within[within.length <= _LONGEST_WASH])
    long_visit = during(visits[visits.end - visits.start >= _SHORTEST_WASH])
    behind_a_door = (after == "bathroom") & (before == "bathroom") & silence.switch.to_numpy() & during(visits)
    meal = _meals(signs, minutes, timezone)
    rules = {
        "showering": fires("shower") | (("shower" not in has) & behind_a_door & (length >= _SHORTEST_WASH)),
        "toileting": fires("toilet")
        | during(within[(within.before == "toilet") & (within.length <= _LONGEST_TOILET)])
        | ((before == "toilet") & (silence.end.to_numpy() - middle <= _BEFORE_A_FLUSH) & ~during(signs))
        | (("toilet" not in has) & during(visits) & ~long_visit & ~fires("basin")),
        "grooming": fires("basin"),
        "sleeping": fires("bed") if "bed" in has else _asleep(signs, silences, minutes, timezone),
        OUT: ((minutes.room == OUT) | ((after == "exit") & (before == "exit") & (length >= _SHORTEST_OUTING)))
        & ~fires("seat"),
        **{name: (meal == name) & (fires(*_KITCHEN) | ~fires("seat", "living")) for name in (*_MEALS, "snack")},
        "resting": fires("seat", "living"),
        "washing": during(visits),
        "moving": during(signs),
        # Had they gone on to sit down, a sensor would have shown it.
        "inactive": np.isin(after, _WASHROOM) & bool(has & {"seat", "living"}),
    }
    rules["sleeping"] = rules["sleeping"] & ((minutes.room != OUT).to_numpy() | fires("bed"))
    return np.select([np.asarray(holds, bool) for holds in rules.values()], list(rules), "resting")


def _silences(signs: pd.DataFrame, until: int) -> pd.DataFrame:
    """For each sign, the time until the next: it comes ``after`` one role and ``before`` another, or ``""``."""
    start = np.maximum.accumulate(signs.end.to_numpy())
    end = np.maximum(np.append(signs.start.to_numpy()[1:], until), start)
    role = signs.role.to_numpy(str)
    return spans(start, end, length=end - start, after=role, before=np.append(role[1:], ""), switch=signs.switch)


def _asleep(signs: pd.DataFrame, silences: pd.DataFrame, minutes: pd.DataFrame, timezone: str) -> np.ndarray:
    """Without a bed sensor: the night's long silences, and the night's time in the bedroom.

    Where a motion sensor watches the bedroom, a silence that began in another room is no sleep.
    """
    middle, in_bedroom = middles(minutes), silences.after == "bedroom"
    hour, began = _hours(middle, timezone), _hours(silences.start.to_numpy(), timezone)
    watched = (~signs.switch & (signs.role == "bedroom")).any()
    ends_by = began + silences.length / HOUR
    at_night = (began < 7) | (ends_by >= 26) | (in_bedroom & (began >= 21) & (silences.before == ""))
    long = (silences.length >= _SHORTEST_SLEEP) | (silences.before == "") & (began >= 21)
    possible = silences.after.isin(["bedroom", "other"]) if watched else silences.before != "exit"
    possible |= (silences.after != "exit") & (not watched)
    stays = union(silences[in_bedroom], signs[signs.role == "bedroom"])
    stays = stays[stays.end - stays.start >= _SHORTEST_SLEEP // 3]
    stays = stays[~_between(_hours(stays.start.to_numpy(), timezone), 7, 19)]
    asleep = union(silences[at_night & long & possible], stays)
    return touching(asleep, middle, middle) & ~_between(hour, 12, 21)


def _meals(signs: pd.DataFrame, minutes: pd.DataFrame, timezone: str) -> np.ndarray:
    """A stay in the kitchen is named for the hour at which it began. A short one, or one at another hour, is a snack.

    Where there are sensors on the fridge or the cupboards, a stay in which none of them fired is no meal.
    """
    used = signs[signs.role.isin(_KITCHEN)]
    stays = union(used.assign(end=used.end + 1), bridge=_PAUSE_IN_A_MEAL)
    food = used[used.role == "food"] if (used.role == "food").any() else used
    things = food.groupby(covering(stays, food.start.to_numpy())).sensor.nunique().reindex(stays.index, fill_value=0)
    hour, proper = _hours(stays.start.to_numpy(), timezone), (stays.end - stays.start >= _SHORTEST_MEAL) | (things >= 3)
    day = timestamps(stays.start.to_numpy()).tz_convert(timezone).date
    first = (proper & (hour >= _MEALS["breakfast"][0])).groupby(day).cumsum() == 1
    hour = np.where(first & (hour < _LATEST_BREAKFAST), np.minimum(hour, 11), hour)
    names = np.select([proper & _between(hour, *hours) for hours in _MEALS.values()], list(_MEALS), "snack")
    # Of several stays at one meal's hours, those with only one or two things were a drink.
    fullest = things.groupby([day, names]).transform("max")
    names[(things <= 2) & (fullest >= 2 * things.clip(1))] = "snack"
    others = np.append(signs.start[~signs.role.isin(_KITCHEN)], 2**62)
    eaten = np.minimum(stays.end + _EATING, others[np.searchsorted(others, stays.end)])
    stays["end"] = np.where(
        names == "snack",
        np.minimum(stays.end, stays.start + _LONGEST_SNACK),
        np.minimum(eaten, stays.start + _LONGEST_MEAL),
    )
    bounds = minutes.start.to_numpy(), minutes.end.to_numpy()
    kinds = [*_MEALS, "snack"]
    return np.select([touching(stays[(names == name) & (things > 0)], *bounds) for name in kinds], kinds, "")


def _hours(times: np.ndarray, timezone: str) -> np.ndarray:
    local = timestamps(times).tz_convert(timezone)
    return (local.hour + local.minute / 60).to_numpy()


def _between(hour: np.ndarray, first: float, last: float) -> np.ndarray:
    return (hour >= first) & (hour < last)
