"""Tells a fall from the other impacts that a wrist meets: the mean log-odds of a small network and boosted trees."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from daywell.recognition.emergencies.shapes import could_be_falls, shape

MODEL_FILE = Path(__file__).with_name("wrist_falls.json")
"""Written by ``benchmarks/fit_wrist_falls.py``. It holds numbers only."""


@dataclass(frozen=True)
class WristModel:
    features: np.ndarray
    """The names in ``shape``, in the order of the weights."""
    hidden_weights: np.ndarray
    hidden_offsets: np.ndarray
    output_weights: np.ndarray
    split_features: np.ndarray
    """A row for each tree. Node ``n`` has the children ``2n + 1`` and, for values over its threshold, ``2n + 2``."""
    split_thresholds: np.ndarray
    leaves: np.ndarray
    offset: np.ndarray

    @classmethod
    def of(cls, numbers: dict[str, Any]) -> Self:
        return cls(**{name: np.array(values) for name, values in numbers.items()})

    def log_odds(self, windows: np.ndarray) -> np.ndarray:
        """For each window of ``shapes.surroundings``. Over zero is a fall."""
        named = shape(windows)
        values = np.stack([named[name] for name in self.features], axis=1)
        network = np.maximum(values @ self.hidden_weights + self.hidden_offsets, 0) @ self.output_weights
        trees, splits = np.arange(len(self.leaves)), self.split_features.shape[1]
        nodes = np.zeros((len(values), len(trees)), int)
        for _ in range(splits.bit_length()):
            tested = np.take_along_axis(values, self.split_features[trees, nodes], axis=1)
            nodes = 2 * nodes + 1 + (tested > self.split_thresholds[trees, nodes])
        boosted = self.leaves[trees, nodes - splits].sum(axis=1)
        return np.where(could_be_falls(windows), (network + boosted) / 2 + self.offset, -np.inf)


@cache
def shipped_model() -> WristModel:
    return WristModel.of(json.loads(MODEL_FILE.read_bytes()))
