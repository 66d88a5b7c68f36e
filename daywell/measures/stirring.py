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
_CALM_MINUTES, _TURNS_ALLOWED = 30, 0.2
_SOUND_SHARES = (0.7, 0.9)
"""Of a night's likely sleep, how much is calm in a clinic's quieter nights, and in a night calmer than any of them."""
_AT_THE_ENDS = 0.4
"""Sleep starts and ends at this chance. The likeliest minutes alone lie in a night's middle, and would cut it short."""


class Weights(NamedTuple):
    slopes: list[float]
    intercept: float
    """Set so that nights come out neither too long nor too short."""


@cache
def fitted() -> Weights:
    return Weights(**json.loads(WEIGHTS_FILE.read_text(encoding="utf-8")))


def features(stirring: np.ndarray) -> np.ndarray:
    """Minutes × spans: the root of the share of epochs with a movement, smoothed over each span.

    Outside a recording, the person counts as up.
    """
    filled, columns = np.fmin(stirring, 1), []
    for span in _SPANS_MINUTES:
        bell = np.exp(-0.5 * (np.arange(-3 * span, 3 * span + 1) / span) ** 2)
        columns.append(np.convolve(np.pad(filled, 3 * span, constant_values=1), bell / bell.sum(), "valid"))
    return np.sqrt(np.column_stack(columns))


def log_odds(stirring: np.ndarray, weights: Weights) -> np.ndarray:
    """Of sleep."""
    return features(stirring) @ weights.slopes + weights.intercept


def calm(stirring: np.ndarray) -> np.ndarray:
    """The minutes of any half hour with one turn at most."""
    window = np.ones(_CALM_MINUTES)
    return np.convolve(np.convolve(np.fmin(stirring, 1), window, "valid") <= _TURNS_ALLOWED, window) > 0


def likeliest(odds: np.ndarray, is_calm: np.ndarray) -> np.ndarray:
    """Of a sleep period, as many minutes as are expected to be sleep. A threshold would lose most of a restless night.

    In a broken night, people lie awake through a quarter of their calm minutes, so those count only by their odds.
    In a night that is calm throughout they count in full, and between the two in proportion.
    """
    chances, likely = expit(odds), is_calm | (odds > 0)
    soundness = np.interp(is_calm.sum() / max(likely.sum(), 1), _SOUND_SHARES, (0, 1))
    chances += soundness * is_calm * (1 - chances)
    asleep, count = np.zeros(len(odds), bool), round(chances.sum())
    if len(plausible := np.flatnonzero(chances > _AT_THE_ENDS)):
        chances[plausible[[0, -1]]] = 1
    asleep[np.argsort(-chances, kind="stable")[:count]] = True
    return asleep
