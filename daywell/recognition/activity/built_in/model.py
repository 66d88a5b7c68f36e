"""The built-in model: gait from every accelerometer, and posture from those on the trunk or the thigh."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import expit, softmax
from sklearn.base import BaseEstimator

from daywell.core.clock import instants
from daywell.recognition.activity.built_in.gait import (
    GAITS,
    gait_inputs,
    gait_proba,
    gravity_and_motion,
    shipped_weights,
    standardised,
)
from daywell.recognition.activity.built_in.placements import WRIST
from daywell.recognition.activity.built_in.posture import POSTURES, SHOWS_POSTURE, lean_degrees, posture_likelihood
from daywell.recognition.activity.decoders import LEAST_CHANCE, HmmDecoder
from daywell.recognition.activity.labelling import UNKNOWN
from daywell.recognition.activity.model import ActivityModel, Labels
from daywell.recognition.activity.neighbours import means_around
from daywell.recognition.features.table import follows

RESTING, MOVING = "resting", "moving"
"""Still, in a posture that the sensors cannot tell; and any movement but walking and running."""

_STILL_G = {WRIST: 0.08}
_STILL_ELSEWHERE_G = 0.15
_SURE_GAIT, _SURE_POSTURE = 0.55, 0.65
_NEARBY_WINDOWS = 7


class GaitFeatures(BaseEstimator):
    """The network's standardised inputs of all streams side by side, and 0 where a stream has no data."""

    def __init__(self, streams: list[str], weights: dict[str, np.ndarray]) -> None:
        self.streams = streams
        self.weights = weights

    def transform(self, X: pd.DataFrame) -> np.ndarray:
        values = np.zeros((len(X), len(self.streams), len(self.weights["mean"])), np.float32)
        for place, stream in enumerate(self.streams):
            present, inputs = gait_inputs(X, stream)
            values[present, place] = standardised(inputs, self.weights)
        return values.reshape(len(X), -1)


class BuiltInModel(ActivityModel):
    """Labels a window table with no training. ``placements`` gives each accelerometer's, as ``placement_of`` names it.

    ``fit`` copies the shipped weights into the model, so a stored one answers the same after an upgrade. A window is
    ``unknown`` where no accelerometer has three axes, or where the network is unsure of the gait.
    """

    def __init__(self, placements: Mapping[str, str], weights: dict[str, np.ndarray] | None = None) -> None:
        self.placements = placements
        self.weights = weights

    @property
    def learns(self) -> bool:
        return False

    def fit(self, X: Any = None, y: Any = None, sample_weight: np.ndarray | None = None) -> Self:
        self.features_ = GaitFeatures(list(self.placements), self.weights or shipped_weights())
        postures = POSTURES if set(self.placements.values()) & set(SHOWS_POSTURE) else ()
        self.classes_ = np.array(sorted([*GAITS[1:], RESTING, MOVING, *postures]))
        self.smoother_ = HmmDecoder(stay=0.98, evidence=0.35, sharpness=None).fit(np.arange(len(GAITS)))
        return self

    def label(self, X: pd.DataFrame) -> Labels:
        if not len(X):
            return Labels(np.empty(0, str), np.empty(0), np.empty((0, len(self.classes_))))
        single, heard = self._gait(X)
        joined, rows = follows(X), np.arange(len(X))
        gait = self.smoother_.decode(single, joined).argmax(axis=1)
        # The decoder adds up evidence until it is sure. The mean over nearby windows of the bout does not.
        chances = means_around(single, joined & (gait == np.roll(gait, 1)), _NEARBY_WINDOWS)
        known = heard & (chances[rows, gait] >= _SURE_GAIT)
        shares = self._other(X, joined & (gait == np.roll(gait, 1)), known & (gait == GAITS.index("walking")))
        activity = np.where(gait == 0, shares.idxmax(axis=1).to_numpy(str), np.array(GAITS)[gait])
        table = shares.mul(chances[:, 0], axis=0).assign(walking=chances[:, 1], running=chances[:, 2])
        proba = table[self.classes_].to_numpy(copy=True)
        proba[~heard] = 1 / len(self.classes_)
        confidence = proba[rows, np.searchsorted(self.classes_, activity)].clip(0, 1)
        return Labels(np.where(known, activity, UNKNOWN), np.where(known, confidence, 0), proba)

    def map(self, X: pd.DataFrame) -> dict[str, np.ndarray]:
        return {}

    def _gait(self, X: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The geometric mean of the sensors' probabilities, and whether there was any."""
        total, count = np.zeros((len(X), len(GAITS))), np.zeros(len(X))
        for stream, placement in self.placements.items():
            present, inputs = gait_inputs(X, stream)
            total[present] += np.log(gait_proba(inputs, placement, self.features_.weights).clip(LEAST_CHANCE))
            count += present
        return softmax(total / count.clip(1)[:, None], axis=1), count > 0

    def _other(self, X: pd.DataFrame, joined: np.ndarray, walking: np.ndarray) -> pd.DataFrame:
        """How what is neither walking nor running divides. Someone whose trunk is still keeps their posture."""
        likelihood, unrest = np.ones((len(X), len(POSTURES))), np.full(len(X), np.nan)
        for stream, placement in self.placements.items():
            gravity, motion = gravity_and_motion(X, stream)
            unrest = np.fmin(unrest, np.log(motion / _STILL_G.get(placement, _STILL_ELSEWHERE_G) + 0.3))
            if placement in SHOWS_POSTURE:
                lean = lean_degrees(instants(X["start"]), gravity, walking & np.isfinite(gravity).all(axis=1))
                likelihood *= posture_likelihood(lean, placement)
        moving = expit(6 * means_around(np.nan_to_num(unrest)[:, None], joined, 3))
        postures = likelihood / likelihood.sum(axis=1, keepdims=True)
        sure = postures.max(axis=1, keepdims=True) >= _SURE_POSTURE
        moving *= ~(sure & (postures[:, -1:] > 0.5))  # Whoever turns over in bed is still lying.
        shares = np.hstack([moving, (1 - moving) * ~sure, (1 - moving) * sure * postures])
        return pd.DataFrame(shares, columns=[MOVING, RESTING, *POSTURES])
