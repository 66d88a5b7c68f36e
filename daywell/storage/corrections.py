"""``data/clean/<person>/corrections.json``: what is put right as recordings are loaded.

A correction draws on other files than the one that it applies to, so it is kept apart from the stored pieces.
"""

from pathlib import Path

import numpy as np
from pydantic import BaseModel

from daywell.core.signals.calibration import Calibration

FILE = "corrections.json"
_STILL = "still.npy"


class Shift(BaseModel):
    """What aligns one file's clock with the labels."""

    nanoseconds: int
    days: dict[str, dict[str, list[str]]]
    """For each stream and each day after the shift, the stored pieces that reach into it."""


class Corrections(BaseModel):
    shifts: dict[str, Shift] = {}
    """By the key of the source."""
    calibrations: dict[str, dict[str, Calibration]] = {}
    """By the key of the source, and the day."""
    notes: dict[str, str] = {}
    """For ``validation``, by the key of the source."""

    @classmethod
    def load(cls, person_folder: Path) -> "Corrections":
        try:
            return cls.model_validate_json((person_folder / FILE).read_bytes())
        except (OSError, ValueError):
            return cls()


def save_still_points(source_folder: Path, points: np.ndarray) -> None:
    """Rows of the second since 1970, x, y and z."""
    if len(points):
        np.save(source_folder / _STILL, points)


def load_still_points(source_folder: Path) -> np.ndarray:
    path = source_folder / _STILL
    return np.load(path) if path.exists() else np.empty((0, 4))
