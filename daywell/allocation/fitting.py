"""From labelled windows to what a policy knows: the sensors' models, and what follows each state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from daywell.allocation.bound import SensorModel, distance_table, fit_sensor_model
from daywell.allocation.choosing import cross_fitted_features
from daywell.allocation.policy import PolicySensor
from daywell.core.clock import HOUR, instants
from daywell.params.allocation import AllocationParams
from daywell.recognition.selection.symmetrical_uncertainty import SymmetricalUncertaintySelector

_MOST_STAYING = 0.8
_MOST_FEATURES = 20


@dataclass(frozen=True)
class Sensor:
    """One sensor's part of the labelled windows."""

    cost: float
    features: list[str]
    values: np.ndarray
    """Windows × features."""

    def with_chosen_features(self, states: np.ndarray, rows: np.ndarray, params: AllocationParams) -> "Sensor":
        """On these rows only. Features that are often missing are passed over."""
        present = np.isfinite(self.values[rows]).sum(axis=0)
        chosen = np.flatnonzero(present >= 0.9 * present.max())
        rows = rows & np.isfinite(self.values[:, chosen]).all(axis=1)
        if rows.any() and params.method == "robust":
            values = self.values[rows][:, chosen]
            chosen = chosen[cross_fitted_features(values, states[rows], noise_floor=params.noise_floor)]
        elif rows.any():
            selector = SymmetricalUncertaintySelector(max_features=_MOST_FEATURES)
            chosen = chosen[selector.fit(self.values[rows][:, chosen], states[rows]).get_support()]
        return Sensor(self.cost, [self.features[place] for place in chosen], self.values[:, chosen])

    def fit(self, states: np.ndarray, follows: np.ndarray, rows: np.ndarray, params: AllocationParams) -> SensorModel:
        values = np.where(rows[:, None], self.values, np.nan)
        model = fit_sensor_model(values, states, follows, n_states=states.max() + 1, noise_floor=params.noise_floor)
        return model.widened() if params.method == "robust" else model

    def described(self, model: SensorModel) -> PolicySensor:
        first, later = -np.expm1(-np.diff(distance_table(model, 2), axis=0).clip(0))
        return PolicySensor(
            cost=self.cost,
            features=self.features,
            mean=model.mean.tolist(),
            variance=model.variance.tolist(),
            noise_variance=np.broadcast_to(model.noise_variance, len(self.features)).tolist(),
            phi=model.phi,
            first_gain=squareform(first).tolist(),
            later_gain=squareform(later).tolist(),
        )


def transition_matrix(history: pd.DataFrame, states: Sequence[str], *, lag: int) -> np.ndarray:
    """The chance of each state one decision, or ``lag`` windows, after each other. Rows sum to 1.

    ``history`` holds ``start`` and ``activity`` in order of time. Unlike in the paper's eq. 9, no change is
    impossible and staying is capped: with real bouts of an hour, a policy that never noticed a change would
    otherwise seem almost never wrong.
    """
    codes, start = pd.Index(states).get_indexer(history.activity), instants(history.start)
    usual = np.median(start[lag:] - start[:-lag]) if len(start) > lag else 0
    pairs = (codes[:-lag] >= 0) & (codes[lag:] >= 0) & (start[lag:] - start[:-lag] <= usual + HOUR)
    counts = np.full((len(states), len(states)), 1 / len(states))
    np.add.at(counts, (codes[:-lag][pairs], codes[lag:][pairs]), 1 / lag)
    leaving = counts.sum(axis=1) - counts.diagonal()
    np.fill_diagonal(counts, np.minimum(counts.diagonal(), leaving * _MOST_STAYING / (1 - _MOST_STAYING)))
    return counts / counts.sum(axis=1, keepdims=True)
