"""What each sensor and room of a home is for: as ``params.yaml`` says, or else as its name suggests.

Events may have a ``guess``: the role that their sensor's timing suggests, where its name says nothing.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from daywell.core.columns import Columns, Table, distinct
from daywell.params.context import HomeParams

_BED = r"\b(bed(?! ?(room|side))|mattress)"
_SEAT = r"\b(seat|(arm)?chair|sofa|couch)"
_EXIT = r"\b(main|front|back|outer|outside|entrance|entry|exit|external) ?door|^(entrance|exit)$"
_HALL = r"\b(entrance|entry|hall|porch|foyer)"
_PASSAGE = r"corridor|landing|stair|garage|garden|balcony|patio|utility"
_FITTING = r"sink|\btap\b|cupboard|cabinet|drawer"
_BATHROOM = r"\b(bath|toilet|wc\b|loo\b|lavatory|restroom|washroom|en ?suite)"
_SWITCH = r"door|cupboard|cabinet|drawer|fridge|freezer|refrigerator|microwave|wardrobe|dresser|window|contact"
_CHORES = r"dish ?washer|washing ?machine|laundry|dryer|wardrobe|dresser|window|medic|pill"
_BY_SENSOR = {
    "shower": r"shower|\bbath ?tub|^bath$",
    "toilet": r"toilet|flush|\bwc\b|\bloo\b|lavatory",
    "basin": r"basin|tooth|shaver",
    "food": r"fridge|freezer|refrigerator|microwave|oven|stove|\bhob\b|cook|kettle|toaster|coffee|pantry|larder"
    r"|\b(cups?|plates?|pans?|grocer\w*|cutlery)\b",
    "living": r"\btv\b|television",
}
_BY_ROOM = {"bedroom": r"\bbed|sleep", "kitchen": r"kitchen|dining", "living": r"living|lounge|sitting|study|office"}
_ANY_NAME = "|".join(
    [_BED, _SEAT, _EXIT, _HALL, _PASSAGE, _BATHROOM, _CHORES, _FITTING, *_BY_SENSOR.values(), *_BY_ROOM.values()]
)


class _Settings(NamedTuple):
    """``HomeParams`` as a cache can hold them, with their names casefolded."""

    beds: frozenset[str]
    exits: frozenset[str]
    bathrooms: frozenset[str]
    roles: tuple[tuple[str, str], ...]


class _Traits(NamedTuple):
    role: str
    bed: bool
    seat: bool
    exit: bool
    door: bool
    switch: bool
    """A contact, which may be left open for hours with nobody near."""
    in_bathroom: bool
    task: bool
    """Whether it shows that something was done, and not only where the person sat, lay or passed by."""


def described(events: Table, params: HomeParams) -> Columns:
    """The events with their sensors' traits as further columns. Those that have them are given back."""
    rows = Columns.of(events)
    if all(name in rows for name in _Traits._fields):
        return rows
    rooms, guesses = (rows[name] if name in rows else [""] * len(rows) for name in ("room", "guess"))
    sensors, places = distinct(rows.sensor, rooms, guesses)
    settings = _settings(params)
    traits = np.array([_traits(*sensor, settings) for sensor in sensors], object).reshape(-1, len(_Traits._fields))
    flags = dict(zip(_Traits._fields[1:], traits[:, 1:].astype(bool).T[:, places], strict=True))
    return rows.assign(role=traits[places, 0], **flags)


def roles(events: Table, params: HomeParams) -> np.ndarray:
    return described(events, params).role


def beds(events: Table, params: HomeParams) -> np.ndarray:
    return described(events, params).bed


def seats(events: Table, params: HomeParams | None = None) -> np.ndarray:
    return described(events, params or HomeParams()).seat


def exits(events: Table, params: HomeParams) -> np.ndarray:
    return described(events, params).exit


def bathrooms(rooms: Sequence[str] | np.ndarray, params: HomeParams) -> np.ndarray:
    settings = _settings(params)
    return np.array([_is_bathroom(room, settings) for room in rooms], bool)


def named(names: Sequence[str] | np.ndarray, pattern: str) -> np.ndarray:
    """Which names hold the pattern, once they are lower case with spaces between their words."""
    found, places = distinct(names)
    return np.array([_holds(name, pattern) for (name,) in found], bool)[places]


def is_nameless(events: Table) -> np.ndarray:
    """Sensors whose own name does not say what they are. Their room may still say where."""
    return ~named(events.sensor, _ANY_NAME)


def fitting_guesses(events: Table, guess: np.ndarray) -> np.ndarray:
    """The guesses that neither a sensor's name nor its room speaks against, and ``""`` for the others."""
    sensors, places = distinct(events.sensor, events.room, guess)
    return np.array([guess if _fits(sensor, room, guess) else "" for sensor, room, guess in sensors], object)[places]


def _fits(sensor: str, room: str, guess: str) -> bool:
    if _holds(sensor, _ANY_NAME):
        return False
    in_hall, in_bathroom = _holds(room, _HALL), _holds(room, _BATHROOM)
    if guess in ("bed", "seat"):
        return not (_holds(sensor, _SWITCH) or in_bathroom or in_hall)
    anywhere = not (in_hall or in_bathroom or _holds(room, "|".join([_PASSAGE, *_BY_ROOM.values()])))
    return anywhere or (guess == "exit" and in_hall) or (guess == "shower" and in_bathroom)


def _settings(params: HomeParams) -> _Settings:
    beds, exits, bathrooms = (
        frozenset(map(str.casefold, one)) for one in (params.beds, params.exits, params.bathrooms)
    )
    return _Settings(beds, exits, bathrooms, tuple((name.casefold(), role) for name, role in params.roles.items()))


@lru_cache(maxsize=10_000)
def _traits(sensor: str, room: str, guess: Any, settings: _Settings) -> _Traits:
    """``home.roles`` counts first, then the sensor's name, its room and its timing.

    A door in the hall is an outer one, unless it is named for the room or the cupboard behind it.
    """
    name, door, in_bathroom = sensor.casefold(), _holds(sensor, "door"), _is_bathroom(room, settings)
    inner = _holds(sensor, "|".join([_BATHROOM, *_BY_SENSOR.values(), *_BY_ROOM.values()]))
    outer = _holds(sensor, _EXIT) or (door and _holds(room, _HALL) and not inner)
    bed = name in settings.beds if settings.beds else (_holds(sensor, _BED) and not door) or guess == "bed"
    seat = (_holds(sensor, _SEAT) and not _holds(sensor, "toilet")) or guess == "seat"
    outer = name in settings.exits if settings.exits else outer or guess == "exit"
    if stated := dict(settings.roles).get(name):
        bed, seat, outer = (stated == role for role in ("bed", "seat", "exit"))
    found = [
        ("bed", bed),
        ("seat", seat),
        ("exit", outer),
        ("other", _holds(sensor, _CHORES)),
        ("basin", in_bathroom and _holds(sensor, r"sink|\btap\b|cabinet|cupboard")),
        *((role, _holds(sensor, pattern)) for role, pattern in _BY_SENSOR.items()),
        ("food", _holds(sensor, "cupboard|cabinet|drawer") and not _holds(room, "bed|living|lounge")),
        ("bathroom", _holds(sensor, _BATHROOM)),
        *((role, _holds(sensor, pattern)) for role, pattern in _BY_ROOM.items()),
        ("shower", guess == "shower"),
        ("bathroom", in_bathroom),
        *((role, _holds(room, pattern)) for role, pattern in _BY_ROOM.items()),
        *((role, guess == role) for role in ("bedroom", "bathroom", "food")),
    ]
    role = stated or next((role for role, holds in found if holds), "other")
    passed = role == "other" and _holds(sensor, f"{_HALL}|{_PASSAGE}") and not _holds(sensor, f"{_CHORES}|{_FITTING}")
    task = not passed and role not in ("bed", "seat", "exit", "bedroom", "living")
    return _Traits(role, bed, seat, outer, door, _holds(sensor, _SWITCH), in_bathroom, task)


def _is_bathroom(room: str, settings: _Settings) -> bool:
    return room.casefold() in settings.bathrooms if settings.bathrooms else _holds(room, _BATHROOM)


@lru_cache(maxsize=10_000)
def _holds(name: str, pattern: str) -> bool:
    return bool(re.search(pattern, _words(name)))


def _words(name: str) -> str:
    return re.sub(r"[\W_\d]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower().strip()
