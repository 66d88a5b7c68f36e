"""Each minute's activity in a home with no labels, from what its sensors mean and the silences between them."""

from functools import cache

import numpy as np

from daywell.core.clock import HOUR, MINUTE, clock_hours, wall_times
from daywell.core.columns import Columns, Table, among
from daywell.core.spans import covering, middles, span_columns, touching, union
from daywell.params.context import HomeParams
from daywell.recognition.context import UNKNOWN
from daywell.recognition.home import layout
from daywell.recognition.home.rooms import OUT

_WASHROOM = ("shower", "toilet", "basin", "bathroom")
_KITCHEN = ("food", "kitchen")
_LONGEST_USE = 45 * MINUTE
"""Anything but furniture that stays on for longer was left on."""
_LEFT_OPEN = _BEFORE_A_FLUSH = _SITTING = 2 * MINUTE
_PAUSE_IN_A_MEAL, _SHORTEST_MEAL, _LONGEST_MEAL, _LONGEST_SNACK = (count * MINUTE for count in (20, 3, 90, 15))
_LONGEST_TOILET, _SHORTEST_WASH, _LONGEST_WASH = (count * MINUTE for count in (15, 5, 40))
_SHORTEST_SLEEP, _SHORTEST_OUTING = 90 * MINUTE, 5 * MINUTE
_EATING = 5 * MINUTE
"""A meal lasts this long after the kitchen's last sign, unless something else fires."""
_LATEST_BREAKFAST = 12.5
"""For a late riser: the hour up to which the day's first meal is still breakfast."""
_MEALS = {"breakfast": (5, 11.5), "lunch": (11.5, 16), "dinner": (17, 22.5)}


def signs_of_life(events: Table, until: int, params: HomeParams) -> Columns:
    """When somebody surely did something: spans with ``sensor``, ``role`` and ``switch``, in order.

    A door that is left open says nothing until it is shut again, which is a sign of its own.
    """
    events = layout.described(events, params)
    start, end, role, switch, door = events.start, events.end, events.role, events.switch, events.door
    if (~door & (role == "toilet")).any():
        # The flush tells of the toilet, so its door is only a room's, which may hold the shower too.
        role = np.where(door & (role == "toilet"), "bathroom", role)
    length, furniture = end - start, among(role, ["bed", "seat"])
    left_open = switch & ~furniture & (length > _LEFT_OPEN)
    shut = np.flatnonzero(left_open & (end < until))
    lasts = np.where(left_open, 0, np.where(furniture, length, np.minimum(length, _LONGEST_USE)))
    start, end = np.append(start, end[shut]), np.append(start + lasts, end[shut])
    order = np.argsort(start, kind="stable")
    rows = np.append(np.arange(len(events)), shut)[order]
    return span_columns(start[order], end[order], sensor=events.sensor[rows], role=role[rows], switch=switch[rows])


def _chosen(rows: Columns, which: np.ndarray) -> Columns:
    return span_columns(rows.start[which], rows.end[which])


def activities_by_name(minutes: Table, events: Table, timezone: str, params: HomeParams) -> np.ndarray:
    """Of the rules that hold in a minute, the first counts."""
    if minutes.empty or len(events) < 2:
        return np.full(len(minutes), UNKNOWN)
    minutes = Columns.of(minutes)
    start, end, middle = minutes.start, minutes.end, middles(minutes)
    signs = signs_of_life(events, int(end[-1]), params)
    silences, has = _silences(signs, int(end[-1])), set(signs.role.tolist())
    latest = (np.searchsorted(signs.start, middle, side="right") - 1).clip(0)
    silence_ends, length, after, before = (silences[name][latest] for name in ("end", "length", "after", "before"))

    def during(rows: Columns) -> np.ndarray:
        return touching(union(span_columns(rows.start, rows.end + 1)), start, end)

    @cache
    def fires(*roles: str) -> np.ndarray:
        return np.zeros(len(start), bool) if has.isdisjoint(roles) else during(_chosen(signs, among(signs.role, roles)))

    in_washroom = among(signs.role, _WASHROOM)
    within = in_washroom & np.append(in_washroom[1:], False)
    visits = union(_chosen(signs, in_washroom), _chosen(silences, within & (silences.length <= _LONGEST_WASH)))
    visiting, long_visit = during(visits), during(visits[visits.end - visits.start >= _SHORTEST_WASH])
    behind_a_door = (after == "bathroom") & (before == "bathroom") & signs.switch[latest] & visiting
    meal, moving, out = _meals(signs, minutes, timezone), during(signs), minutes.room == OUT
    # Passing through the lounge does not end a meal.
    in_lounge = (signs.role == "living") & (signs.end - signs.start >= _SITTING)
    sits = fires("seat") | during(_chosen(signs, in_lounge))
    rules = {
        "showering": fires("shower") | (("shower" not in has) & behind_a_door & (length >= _SHORTEST_WASH)),
        "toileting": fires("toilet")
        | during(_chosen(silences, within & (silences.before == "toilet") & (silences.length <= _LONGEST_TOILET)))
        | ((before == "toilet") & (silence_ends - middle <= _BEFORE_A_FLUSH) & ~moving)
        | (("toilet" not in has) & visiting & ~long_visit & ~fires("basin")),
        "grooming": fires("basin"),
        "sleeping": fires("bed") if "bed" in has else _asleep(signs, silences, middle, timezone) & ~out,
        OUT: (out | ((after == "exit") & (before == "exit") & (length >= _SHORTEST_OUTING))) & ~fires("seat"),
        **{name: (meal == name) & (fires(*_KITCHEN) | ~sits) for name in (*_MEALS, "snack")},
        "resting": fires("seat", "living"),
        "washing": visiting,
        "moving": moving,
        # Had they gone on to sit down, a sensor would have shown it.
        "inactive": in_washroom[latest] & bool(has & {"seat", "living"}),
    }
    return np.array([*rules, "resting"], object)[np.argmax([*rules.values(), np.ones(len(start), bool)], axis=0)]


def _silences(signs: Columns, until: int) -> Columns:
    """For each sign, the time until the next: it comes ``after`` one role and ``before`` another, or ``""``."""
    start = np.maximum.accumulate(signs.end)
    end = np.maximum(np.append(signs.start[1:], until), start)
    return span_columns(start, end, length=end - start, after=signs.role, before=np.append(signs.role[1:], ""))


def _asleep(signs: Columns, silences: Columns, middle: np.ndarray, timezone: str) -> np.ndarray:
    """Without a bed sensor: the night's long silences, and the night's time in the bedroom.

    Where a motion sensor watches the bedroom, a silence that began in another room is no sleep.
    """
    in_bedroom = signs.role == "bedroom"
    hour, began = clock_hours(middle, timezone), clock_hours(silences.start, timezone)
    watched = (~signs.switch & in_bedroom).any()
    ends_by = began + silences.length / HOUR
    at_night = (began < 7) | (ends_by >= 26) | (in_bedroom & (began >= 21) & (silences.before == ""))
    long = (silences.length >= _SHORTEST_SLEEP) | (silences.before == "") & (began >= 21)
    possible = among(silences.after, ["bedroom", "other"]) if watched else silences.before != "exit"
    possible |= (silences.after != "exit") & (not watched)
    stays = union(_chosen(silences, in_bedroom), _chosen(signs, in_bedroom))
    start, end = stays.start, stays.end
    stays = stays[(end - start >= _SHORTEST_SLEEP // 3) & ~_between(clock_hours(start, timezone), 7, 19)]
    asleep = union(_chosen(silences, at_night & long & possible), stays)
    return touching(asleep, middle, middle) & ~_between(hour, 12, 21)


def _meals(signs: Columns, minutes: Columns, timezone: str) -> np.ndarray:
    """A stay in the kitchen is named for the hour at which it began. A short one, or one at another hour, is a snack.

    Where there are sensors on the fridge or the cupboards, a stay in which none of them fired is no meal.
    """
    used = among(signs.role, _KITCHEN)
    stays = union(span_columns(signs.start[used], signs.end[used] + 1), bridge=_PAUSE_IN_A_MEAL)
    start, end = stays.start, stays.end
    food = signs.role == "food" if "food" in signs.role else used
    fired = set(zip(covering(stays, signs.start[food]).tolist(), signs.sensor[food].tolist(), strict=True))
    things = np.bincount(np.array([stay for stay, _ in fired], int), minlength=len(stays))
    hour, proper = clock_hours(start, timezone), (end - start >= _SHORTEST_MEAL) | (things >= 3)
    day = wall_times(start, timezone) // (24 * HOUR)
    same_day = day[:, None] == day
    first = (np.tril(same_day) & proper & (hour >= _MEALS["breakfast"][0])).sum(axis=1) == 1
    hour = np.where(first & (hour < _LATEST_BREAKFAST), np.minimum(hour, 11), hour)
    names = np.select([proper & _between(hour, *hours) for hours in _MEALS.values()], list(_MEALS), "snack")
    # Of several stays at one meal's hours, those with only one or two things were a drink.
    fullest = (things * (same_day & (names[:, None] == names))).max(axis=1, initial=0)
    names[(things <= 2) & (fullest >= 2 * things.clip(1))] = "snack"
    others = np.append(signs.start[~used], 2**62)
    eaten = np.minimum(end + _EATING, others[np.searchsorted(others, end)])
    end = np.where(names == "snack", np.minimum(end, start + _LONGEST_SNACK), np.minimum(eaten, start + _LONGEST_MEAL))
    kinds = {name: (names == name) & (things > 0) for name in (*_MEALS, "snack")}
    meals = (span_columns(start[own], end[own]) for own in kinds.values())
    return np.select([touching(one, minutes.start, minutes.end) for one in meals], list(kinds), "")


def _between(hour: np.ndarray, first: float, last: float) -> np.ndarray:
    return (hour >= first) & (hour < last)
