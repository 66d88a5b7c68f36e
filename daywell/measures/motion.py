"""What one device says about each minute of a day."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Motion:
    """Every array has a value for each minute. Floats are NaN where the device was not worn."""

    basis: str
    """What it comes from: ``acceleration``, or the channel of ``epochs``."""
    movement: np.ndarray
    intensity: np.ndarray
    """0 is sedentary, 1 light, 2 moderate and 3 vigorous."""
    resting: np.ndarray
    """Whether the minute could belong to a sleep period."""
    still: np.ndarray
    """Whether it counts as sleep, if it does belong to one."""
    posture: dict[str, np.ndarray] = field(default_factory=dict)
    more: dict[str, np.ndarray] = field(default_factory=dict)
    """Further columns of the minute table."""


def intensity(movement: np.ndarray, cut_points: tuple[float, float, float]) -> np.ndarray:
    return np.where(np.isnan(movement), np.nan, np.digitize(movement, cut_points))


ENMO_CUT_POINTS_MG = {"wrist": (45.0, 100.0, 430.0), "hip": (47.0, 69.0, 259.0)}
"""Hildebrand et al. 2014 and 2017, for adults."""


_COUNT_CUT_POINTS = {"wrist": (2860.0, 3941.0, 5613.0), "hip": (100.0, 1952.0, 5725.0)}
"""ActiGraph's counts a minute: Montoye et al. 2020 for the wrist, Freedson et al. 1998 for the hip."""


def is_on_arm(placement: str | None) -> bool:
    return placement is None or any(word in placement.lower() for word in ("wrist", "arm", "hand"))


def enmo_cut_points(placement: str | None) -> tuple[float, float, float]:
    return ENMO_CUT_POINTS_MG["wrist" if is_on_arm(placement) else "hip"]


def count_cut_points(placement: str | None) -> tuple[float, float, float]:
    return _COUNT_CUT_POINTS["wrist" if placement and is_on_arm(placement) else "hip"]
