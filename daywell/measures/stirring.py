"""Sleep from how often the arm stirs, by a logistic regression fitted to polysomnography."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

WEIGHTS_FILE = Path(__file__).with_name("sleep_weights.json")
"""``python -m benchmarks.fit_sleep`` writes it."""

_SPANS_MINUTES = (2, 6, 20, 60)
_UP = 0.5
"""Someone who moves in this share of epochs is up. So is anyone before and after a recording."""
_SURELY_ASLEEP_MINUTES, _TURNS_ALLOWED = 30, 0.2


class Weights(NamedTuple):
    slopes: list[float]
    intercept: float
    """Set so that nights come out neither too long nor too short."""


@cache
def fitted() -> Weights:
    return Weights(**json.loads(WEIGHTS_FILE.read_text(encoding="utf-8")))


def features(stirring: np.ndarray) -> np.ndarray:
    """Minutes × spans: the root of the share of epochs with a movement, smoothed over each span."""
    filled, columns = np.fmin(stirring, _UP), []
    for span in _SPANS_MINUTES:
        bell = np.exp(-0.5 * (np.arange(-3 * span, 3 * span + 1) / span) ** 2)
        columns.append(np.convolve(np.pad(filled, 3 * span, constant_values=_UP), bell / bell.sum(), "valid"))
    return np.sqrt(np.column_stack(columns))


def log_odds(stirring: np.ndarray, weights: Weights) -> np.ndarray:
    """Of sleep. Half an hour with one turn at most is surely sleep, however busy the hour before was."""
    odds = features(stirring) @ weights.slopes + weights.intercept
    window = np.ones(_SURELY_ASLEEP_MINUTES)
    calm = np.convolve(np.fmin(stirring, _UP), window, "valid") <= _TURNS_ALLOWED
    return np.where(np.convolve(calm, window) > 0, np.inf, odds)


def likeliest(odds: np.ndarray) -> np.ndarray:
    """As many minutes as are expected to be sleep. A threshold would lose nearly all of a restless night."""
    asleep = np.zeros(len(odds), bool)
    asleep[np.argsort(-odds, kind="stable")[: round(expit(odds).sum())]] = True
    return asleep
