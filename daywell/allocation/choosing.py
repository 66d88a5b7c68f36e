"""Chooses a sensor's features by how well they name the activity in stretches that did not fit them."""

import numpy as np
import pandas as pd

from daywell.allocation.bound import fit_sensor_model
from daywell.allocation.evidence import log_density
from daywell.core.spans import evenly_spread

_MOST_FEATURES = 40
_MOST_WINDOWS = 1200
_FEWEST_OF_A_STATE = 30
_BLOCKS = 3
_TRUST = 0.4
"""Features count as independent and are not. Discounted so, a pair of activities must be parted by several."""


def cross_fitted_features(values: np.ndarray, states: np.ndarray, *, noise_floor: float) -> np.ndarray:
    """Columns of ``values``, which are windows × features in order of time, with none missing.

    A forward search on the log loss of the policy's own classifier. Each activity's time is cut into blocks, and a
    block is scored by a model of the others. So a feature that drifts within an activity is passed over, and each
    new feature goes to the activities that are still confused. Merit (eq. 37) does neither.
    """
    names, states = np.unique(states, return_inverse=True)
    kept = evenly_spread(states, max(_FEWEST_OF_A_STATE, _MOST_WINDOWS // len(names)))
    values, states = values[kept], states[kept]
    odds = _odds_of_rivals(values, states, noise_floor)
    joint = (np.arange(len(names))[:, None] != states).astype(np.float32)
    weights, chosen, loss = 1 / np.bincount(states)[states], list[int](), np.inf
    while len(chosen) < min(_MOST_FEATURES, len(odds)):
        losses = np.log1p(np.einsum("fsw,sw->fw", odds, joint)) @ weights
        losses[chosen] = np.inf
        if losses.min() >= loss:
            break
        chosen.append(int(losses.argmin()))
        loss = losses.min()
        joint = np.where(joint > 0, (joint * odds[chosen[-1]]).clip(1e-20, 1e20), 0)
    return np.sort(chosen)


def _odds_of_rivals(values: np.ndarray, states: np.ndarray, noise_floor: float) -> np.ndarray:
    """Features × states × windows: the likelihood of each state over that of the true one."""
    groups = pd.Series(states).groupby(states)
    block = (groups.cumcount() * _BLOCKS // groups.transform("size")).to_numpy()
    scores = np.zeros((len(states), states.max() + 1, values.shape[1]), np.float32)
    for held in (block == number for number in np.unique(block)):
        model = fit_sensor_model(
            values[~held],
            states[~held],
            np.zeros((~held).sum(), bool),
            n_states=scores.shape[1],
            noise_floor=noise_floor,
        ).widened()
        scores[held] = log_density(values[held][:, None] - model.mean, model.variance + model.noise_variance)
    scores -= scores[np.arange(len(states)), states][:, None]
    return np.ascontiguousarray(np.exp((_TRUST * scores).clip(-20, 20)).T)
