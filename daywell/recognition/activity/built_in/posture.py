"""Postures, from how far a device leans from where it sat while the person walked."""

import numpy as np
from scipy.special import expit

from daywell.core.clock import HOUR
from daywell.recognition.activity.built_in.placements import CHEST, THIGH, WAIST

POSTURES = ("standing", "sitting", "lying")
SHOWS_POSTURE = (WAIST, CHEST, THIGH)

_FEWEST_WINDOWS = 5
_FLAT_DEG, _SEATED_WAIST_DEG, _RAISED_THIGH_DEG = 62, 13, 40
_UPSIDE_DOWN_DEG = 150


def lean_degrees(start: np.ndarray, gravity: np.ndarray, walking: np.ndarray) -> np.ndarray:
    """Upright is the main axis of gravity over the walks of a spell of wear, which ends at an hour's gap.

    Which end is up is taken from the nearest walk, as a device may be put back on upside down. Nobody stands on their
    head, so a device that seems to is read that way too. A spell with no walk is NaN.
    """
    lean = np.full(len(start), np.nan)
    for rows in np.split(np.arange(len(start)), np.flatnonzero(np.abs(np.diff(start)) > HOUR) + 1):
        if len(walks := rows[walking[rows]]) >= _FEWEST_WINDOWS:
            along = gravity @ np.linalg.eigh(gravity[walks].T @ gravity[walks])[1][:, -1]
            nearest = walks[np.searchsorted((walks[1:] + walks[:-1]) / 2, rows)]
            lean[rows] = np.degrees(np.arccos((along[rows] * np.sign(along[nearest])).clip(-1, 1)))
    return np.where(lean > _UPSIDE_DOWN_DEG, 180 - lean, lean)


def posture_likelihood(lean: np.ndarray, placement: str) -> np.ndarray:
    """windows × ``POSTURES``. The chest cannot tell sitting from standing, nor the thigh sitting from lying."""
    if placement == THIGH:
        raised = expit((lean - _RAISED_THIGH_DEG) / 5)
        columns = [1 - raised, raised, raised]
    else:
        flat = expit((lean - _FLAT_DEG) / 3)
        seated = expit((lean - _SEATED_WAIST_DEG) / 3) if placement == WAIST else 0.5
        columns = [(1 - flat) * (1 - seated), (1 - flat) * seated, flat]
    return np.nan_to_num(np.column_stack(columns), nan=1) + 1e-3
