"""Curvilinear distance analysis and the cascade of perceptrons (Winkley and Jiang, section 5)."""

from itertools import pairwise
from typing import Any, Self

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial.distance import cdist
from scipy.special import log_expit
from sklearn.linear_model import LogisticRegression

from daywell.recognition.activity.classifiers.scoring import ScoringClassifier
from daywell.recognition.features.sampling import even_sample, in_blocks

_MOST_ROWS = 3000
_MOST_PROTOTYPES = 40
"""Of one activity. The paper's runs have a few dozen in all, and the cost grows with the cube of their number."""
_EPOCHS = 30
_TINY = 1e-9


class CurvilinearCascade(ScoringClassifier):
    """Quantises each activity, chains the clusters, unfolds the chain to a plane, and parts it there with lines.

    The paper moves a new point until its distances to the three nearest prototypes fit. Those may lie in
    different clusters, far apart on the map, so here it starts at the nearest and only that one's cluster pulls it.
    The perceptrons, which end in a sigmoid, are fitted by logistic regression, since that converges where clusters
    touch. Each parts its activity from the later ones, so the last activity needs none (its Table 2).
    """

    def __init__(self, *, tolerable_loss: float = 0.1, random_state: int = 0) -> None:
        self.tolerable_loss = tolerable_loss
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:
        X, codes, _ = self._examples(X, y)
        rows, rng = even_sample(codes, _MOST_ROWS, self.random_state), np.random.default_rng(self.random_state)
        X, codes = X[rows].astype(float), codes[rows]
        clusters = [_quantise(rng.permutation(X[codes == code]), self.tolerable_loss) for code in np.unique(codes)]
        self.prototypes_ = np.concatenate(clusters)
        self.owners_ = np.repeat(np.arange(len(clusters)), list(map(len, clusters)))
        self.places_ = _unfold(_curvilinear_distances(self.prototypes_, self.owners_), rng)
        self.reach_ = 1.5 * float(np.quantile(cdist(X, self.prototypes_).min(axis=1), 0.99)) + _TINY
        self.scale_ = float(self.places_.std()) + _TINY
        places, lines = self.embed(X) / self.scale_, []
        for code in range(len(clusters) - 1):
            perceptron = LogisticRegression(C=1e3, solver="newton-cholesky")
            perceptron.fit(places[codes >= code], codes[codes >= code] == code)
            lines.append([*perceptron.coef_[0], *perceptron.intercept_])
        self.perceptrons_ = np.array(lines).reshape(-1, 3)
        return self

    def embed(self, X: np.ndarray) -> np.ndarray:
        """Each row's place on the map."""
        return np.concatenate([self._place(block) for block in in_blocks(X)])

    def outliers(self, X: np.ndarray) -> np.ndarray:
        """Whether each row is far from every prototype: half as far again as 99% of the training rows."""
        return np.concatenate([cdist(block, self.prototypes_).min(axis=1) for block in in_blocks(X)]) > self.reach_

    def _place(self, X: np.ndarray) -> np.ndarray:
        distances = cdist(X, self.prototypes_)
        near = np.argsort(distances, axis=1)[:, :3]
        wanted, anchors = np.take_along_axis(distances, near, axis=1)[..., None], self.places_[near]
        pull = (self.owners_[near] == self.owners_[near[:, :1]])[..., None] / (wanted + _TINY)
        pull /= pull.sum(axis=1, keepdims=True)
        place = (pull * anchors).sum(axis=1)
        for _ in range(10):
            away = place[:, None] - anchors
            place = (pull * (anchors + away * wanted / (np.linalg.norm(away, axis=2, keepdims=True) + _TINY))).sum(1)
        return place

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        drive = self.embed(X) / self.scale_ @ self.perceptrons_[:, :2].T + self.perceptrons_[:, 2]
        passed_on = np.pad(np.cumsum(log_expit(-drive), axis=1), ((0, 0), (1, 0)))
        return passed_on + np.pad(log_expit(drive), ((0, 0), (0, 1)))


def _quantise(points: np.ndarray, tolerable_loss: float) -> np.ndarray:
    """A point near a prototype draws it closer, ever less, and any other becomes one."""
    radius = tolerable_loss * cdist(points, points).max()
    prototypes, counts = points[:1].copy(), [1]
    for point in points[1:]:
        distances = np.linalg.norm(prototypes - point, axis=1)
        nearest = distances.argmin()
        if distances[nearest] > radius and len(counts) < _MOST_PROTOTYPES:
            prototypes, counts = np.vstack([prototypes, point]), [*counts, 1]
        else:
            counts[nearest] += 1
            prototypes[nearest] += (point - prototypes[nearest]) / counts[nearest]
    return prototypes


def _curvilinear_distances(prototypes: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """Along links. A neighbourhood that grows and links only what is still apart gives the minimum spanning tree."""
    straight = cdist(prototypes, prototypes) + _TINY
    links = minimum_spanning_tree(straight * (owners[:, None] == owners)).toarray()
    entry = None
    for own, following in pairwise(np.flatnonzero(owners == owner) for owner in np.unique(owners)):
        reach = straight[np.ix_(own, following)].max(axis=1) if entry is None else straight[entry, own]
        leaving = own[reach.argmax()]
        entry = following[straight[leaving, following].argmax()]
        links[leaving, entry] = straight[leaving, entry]
    return shortest_path(links, method="D", directed=False)


def _unfold(distances: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Minimise eq. 30 by Demartines and Hérault's rule, from the classical scaling of the distances."""
    squares = np.square(distances)
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    spreads, directions = np.linalg.eigh(-centred / 2)
    places = np.zeros((len(distances), 2))
    places[:, : len(spreads)] = (directions * np.sqrt(spreads.clip(0)))[:, ::-1][:, :2]
    for rate, share in zip(np.geomspace(0.3, 0.02, _EPOCHS), np.geomspace(1, 0.1, _EPOCHS), strict=True):
        for fixed in rng.permutation(len(places)):
            away = places - places[fixed]
            apart = np.linalg.norm(away, axis=1) + _TINY
            places += (rate * (apart <= share * distances.max()) * (distances[fixed] / apart - 1))[:, None] * away
    return places
