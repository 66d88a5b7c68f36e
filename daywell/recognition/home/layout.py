"""What each sensor and room of a home is for: as ``params.yaml`` says, or else as its name suggests."""

import re

import numpy as np
import pandas as pd

from daywell.params.context import HomeParams

_BED = r"\b(bed(?! ?(room|side))|mattress)"
_SEAT = r"\b(seat|(arm)?chair|sofa|couch)"
_EXIT = r"\b(main|front|back|outer|outside|entrance|entry|exit|external) ?door|^(entrance|exit)$"
_HALL = r"\b(entrance|entry|hall|porch|foyer)"
_BATHROOM = r"\b(bath|toilet|wc\b|loo\b|lavatory|restroom|washroom|en ?suite)"


def named(names: pd.Series, pattern: str) -> np.ndarray:
    """Which names hold the pattern, once they are lower case with spaces between their words."""
    matches = {name: bool(re.search(pattern, _words(name))) for name in names.unique()}
    return names.map(matches).to_numpy(bool)


def beds(events: pd.DataFrame, params: HomeParams) -> np.ndarray:
    return _listed(events.sensor, params.beds) if params.beds else named(events.sensor, _BED)


def seats(events: pd.DataFrame) -> np.ndarray:
    return named(events.sensor, _SEAT) & ~named(events.sensor, "toilet")


def exits(events: pd.DataFrame, params: HomeParams) -> np.ndarray:
    if params.exits:
        return _listed(events.sensor, params.exits)
    return named(events.sensor, _EXIT) | (named(events.sensor, "door") & named(events.room, _HALL))


def bathrooms(rooms: pd.Series, params: HomeParams) -> np.ndarray:
    return _listed(rooms, params.bathrooms) if params.bathrooms else named(rooms, _BATHROOM)


def _listed(names: pd.Series, listed: list[str]) -> np.ndarray:
    return names.str.casefold().isin([name.casefold() for name in listed]).to_numpy(bool)


def _words(name: str) -> str:
    return re.sub(r"[\W_\d]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower().strip()
