"""Wi-Fi scans as fingerprints of places."""

import json
from collections import Counter
from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from daywell.recognition.context.frames import SCAN

_NOISE_DBM = -100.0
_LARGEST_PENALTY_DB = 15.0
_POINTS_PER_CONTEXT = 100
_SHARED = 1 / 3
_FAR_DB = 15.0


class Fingerprints(BaseEstimator):
    """Remembers scans, and tells how far a new one is from each of them.

    Xu's distance (eq. 3) is that of the one access point that agrees best, which cannot part rooms that hear
    the same ones. Here all count. One that only one of two scans hears costs a bounded amount, so that a
    router that is switched off moves no scan to another room.
    """

    def fit(self, frames: pd.DataFrame, y: np.ndarray) -> Self:
        scans = _scans(frames)
        self.access_points_: list[str] = []
        for context in np.unique(y):
            counts = Counter(name for row in np.flatnonzero(y == context) for name in scans[row])
            common = [name for name, _ in counts.most_common(_POINTS_PER_CONTEXT)]
            self.access_points_ += [name for name in common if name not in self.access_points_]
        self.known_ = self.transform(frames)
        return self

    def transform(self, frames: pd.DataFrame) -> np.ndarray:
        """Decibels over the noise for each known access point, and 0 where it is not heard."""
        places = {name: place for place, name in enumerate(self.access_points_)}
        levels = np.zeros((len(frames), len(places)), np.float32)
        for row, scan in enumerate(_scans(frames)):
            for name in scan.keys() & places.keys():
                levels[row, places[name]] = max(scan[name] - _NOISE_DBM, 1)
        return levels

    def distances(self, levels: np.ndarray) -> np.ndarray:
        """The mean square of differences in decibels, from each scan to each remembered one."""
        known = self.known_
        hears, heard = (levels > 0).astype(np.float32), (known > 0).astype(np.float32)
        both = levels**2 @ heard.T + hears @ (known**2).T - 2 * levels @ known.T
        one = _weights(levels) ** 2 @ (1 - heard).T + (1 - hears) @ (_weights(known) ** 2).T
        either = hears.sum(axis=1)[:, None] + heard.sum(axis=1) - hears @ heard.T
        return np.where(hears @ heard.T > 0, (both + one) / either.clip(1), np.inf)

    def is_strange(self, frames: pd.DataFrame) -> np.ndarray:
        """Whether a scan shares few access points with the nearest known one, or hears them quite differently."""
        levels = self.transform(frames)
        nearest = self.known_[self.distances(levels).argmin(axis=1)]
        both = (levels > 0) & (nearest > 0)
        all_heard = [_weights(np.array(list(scan.values())) - _NOISE_DBM).sum() for scan in _scans(frames)]
        shared = np.maximum(
            (_weights(levels) * both).sum(axis=1) / np.clip(all_heard, 1, None),
            (_weights(nearest) * both).sum(axis=1) / _weights(nearest).sum(axis=1).clip(1),
        )
        differences = (np.abs(levels - nearest) * both).sum(axis=1) / both.sum(axis=1).clip(1)
        return (shared < _SHARED) | (differences > _FAR_DB)


def _weights(levels: np.ndarray) -> np.ndarray:
    """A faint access point comes and goes, so it counts for less."""
    return levels.clip(0, _LARGEST_PENALTY_DB)


def _scans(frames: pd.DataFrame) -> list[dict[str, float]]:
    return [json.loads(text) for text in frames[SCAN]]
