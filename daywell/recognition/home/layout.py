"""What each sensor and room of a home is for: as ``params.yaml`` says, or else as its name suggests.

Events may have a ``guess``: the role that their sensor's timing suggests, where its name says nothing.
"""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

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


def named(names: pd.Series, pattern: str) -> np.ndarray:
    """Which names hold the pattern, once they are lower case with spaces between their words."""
    codes, distinct = names.array.factorize(use_na_sentinel=False)
    return np.array([_holds(name, pattern) for name in distinct.tolist()], bool)[codes]


@lru_cache(maxsize=10_000)
def _holds(name: str, pattern: str) -> bool:
    return bool(re.search(pattern, _words(name)))


def beds(events: pd.DataFrame, params: HomeParams) -> np.ndarray:
    found = (named(events.sensor, _BED) & ~doors(events)) | (_guessed(events) == "bed")
    return _unless_stated(_listed(events.sensor, params.beds) if params.beds else found, events, params, "bed")


def seats(events: pd.DataFrame, params: HomeParams | None = None) -> np.ndarray:
    found = (named(events.sensor, _SEAT) & ~named(events.sensor, "toilet")) | (_guessed(events) == "seat")
    return _unless_stated(found, events, params, "seat") if params else found


def exits(events: pd.DataFrame, params: HomeParams) -> np.ndarray:
    """A door in the hall is an outer one, unless it is named for the room or the cupboard behind it."""
    inner = named(events.sensor, "|".join([_BATHROOM, *_BY_SENSOR.values(), *_BY_ROOM.values()]))
    found = named(events.sensor, _EXIT) | (doors(events) & named(events.room, _HALL) & ~inner)
    found |= _guessed(events) == "exit"
    return _unless_stated(_listed(events.sensor, params.exits) if params.exits else found, events, params, "exit")


def switches(events: pd.DataFrame) -> np.ndarray:
    """Contacts, which may be left open for hours with nobody near."""
    return named(events.sensor, _SWITCH)


def roles(events: pd.DataFrame, params: HomeParams) -> np.ndarray:
    """What each event's sensor shows. ``home.roles`` counts first, then the sensor's name, its room and its timing."""
    stated, guess, in_bathroom = _stated(events, params), _guessed(events), bathrooms(events.room, params)
    found = [
        *((role, stated == role) for role in set(params.roles.values())),
        ("bed", beds(events, params)),
        ("seat", seats(events)),
        ("exit", exits(events, params)),
        ("other", named(events.sensor, _CHORES)),
        ("basin", in_bathroom & named(events.sensor, r"sink|\btap\b|cabinet|cupboard")),
        *((role, named(events.sensor, pattern)) for role, pattern in _BY_SENSOR.items()),
        ("food", named(events.sensor, "cupboard|cabinet|drawer") & ~named(events.room, "bed|living|lounge")),
        ("bathroom", named(events.sensor, _BATHROOM)),
        *((role, named(events.sensor, pattern)) for role, pattern in _BY_ROOM.items()),
        ("shower", guess == "shower"),
        ("bathroom", in_bathroom),
        *((role, named(events.room, pattern)) for role, pattern in _BY_ROOM.items()),
        *((role, guess == role) for role in ("bedroom", "bathroom", "food")),
    ]
    return np.select([rows for _, rows in found], [role for role, _ in found], "other")


def is_nameless(events: pd.DataFrame) -> np.ndarray:
    """Sensors whose own name does not say what they are. Their room may still say where."""
    known = [
        _BED,
        _SEAT,
        _EXIT,
        _HALL,
        _PASSAGE,
        _BATHROOM,
        _CHORES,
        _FITTING,
        *_BY_SENSOR.values(),
        *_BY_ROOM.values(),
    ]
    return ~named(events.sensor, "|".join(known))


def fitting_guesses(events: pd.DataFrame, guess: np.ndarray) -> np.ndarray:
    """The guesses that neither a sensor's name nor its room speaks against, and ``""`` for the others."""
    in_hall, in_bathroom = named(events.room, _HALL), named(events.room, _BATHROOM)
    anywhere = ~(in_hall | in_bathroom | named(events.room, "|".join([_PASSAGE, *_BY_ROOM.values()])))
    fits = np.select(
        [np.isin(guess, ["bed", "seat"]), guess == "exit", guess == "shower"],
        [~switches(events) & ~in_bathroom & ~in_hall, anywhere | in_hall, anywhere | in_bathroom],
        anywhere,
    )
    return np.where(fits & is_nameless(events), guess, "")


def bathrooms(rooms: pd.Series, params: HomeParams) -> np.ndarray:
    return _listed(rooms, params.bathrooms) if params.bathrooms else named(rooms, _BATHROOM)


def _guessed(events: pd.DataFrame) -> np.ndarray:
    return events.guess.to_numpy(object) if "guess" in events else np.full(len(events), "")


def doors(events: pd.DataFrame) -> np.ndarray:
    return named(events.sensor, "door")


def _stated(events: pd.DataFrame, params: HomeParams) -> np.ndarray:
    if not params.roles:
        return np.full(len(events), "")
    stated = {name.casefold(): role for name, role in params.roles.items()}
    return events.sensor.map({name: stated.get(name.casefold(), "") for name in events.sensor.unique()}).to_numpy(str)


def _unless_stated(found: np.ndarray, events: pd.DataFrame, params: HomeParams, role: str) -> np.ndarray:
    stated = _stated(events, params)
    return np.where(stated == "", found, stated == role)


def _listed(names: pd.Series, listed: list[str]) -> np.ndarray:
    return names.str.casefold().isin([name.casefold() for name in listed]).to_numpy(bool)


def _words(name: str) -> str:
    return re.sub(r"[\W_\d]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower().strip()
