"""A tree-shaped Bayesian network on discretised features (Xu 2011, section 3.4)."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, Self

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.special import entr

from daywell.core.errors import UsageError, suggestion
from daywell.recognition.activity.classifiers.scoring import ScoringClassifier

_REACH = 3


def fill_empty_bins(counts: np.ndarray) -> np.ndarray:
    """Xu's Algorithm 3, on counts whose last axis is the bins of one feature.

    An empty bin gets the counts of its nearest filled neighbours, up to three bins away on each side, over the
    steps to them. Counts may be weighted, so they are not rounded. A side with no neighbour counts three steps.
    """
    filled, totals = counts.astype(float), counts.reshape(-1, counts.shape[-1]).sum(axis=0)
    used = np.flatnonzero(totals)
    for empty in np.flatnonzero(totals == 0):
        sides = (used[used < empty][-1:], used[used > empty][:1])
        near = [side[0] for side in sides if len(side) and abs(side[0] - empty) <= _REACH]
        steps = sum(abs(place - empty) for place in near) + _REACH * (2 - len(near))
        filled[..., empty] = counts[..., near].sum(axis=-1) / steps
    return filled


class BayesNet(ScoringClassifier):
    """Each feature depends on the activity and on at most one other feature.

    ``structure`` is ``learnt``, ``naive``, or a mapping from each feature to use to its parent or None. The thesis
    has an expert draw it; ``learnt`` is the Chow-Liu tree of the information that features share within activities.
    Every table starts from a uniform Dirichlet of ``alpha``, the activity's too (its Table 3.5, not its printed
    0.280). The heaviest rows count once, so the lighter rows of other people are the population's Dirichlet prior.
    With every feature observed, Pearl's messages reduce to a product of table entries.
    """

    def __init__(
        self,
        *,
        structure: str | Mapping[str, str | None] = "learnt",
        bins: int = 10,
        alpha: float = 1.0,
        interpolate: bool = True,
    ) -> None:
        self.structure = structure
        self.bins = bins
        self.alpha = alpha
        self.interpolate = interpolate

    def fit(self, X: Any, y: Any, sample_weight: Any = None, columns: Sequence[str] | None = None) -> Self:
        X, codes, weight = self._examples(X, y, sample_weight)
        weight = weight / weight.max()
        self.edges_ = [
            np.linspace(values.min(), values.max(), min(self.bins, len(np.unique(values))) + 1)[1:-1] for values in X.T
        ]
        binned = self._discretise(X)
        self.parents_ = self._parents(binned, codes, weight, columns or [f"x{n}" for n in range(X.shape[1])])
        self.log_prior_ = np.log(np.bincount(codes, weight) + self.alpha)
        self.log_tables_ = []
        for child, parent in self.parents_:
            counts = self._counts(binned, codes, weight, child, parent)
            counts = (fill_empty_bins(counts) if self.interpolate else counts) + max(self.alpha, 1e-12)
            self.log_tables_.append(np.log(counts / counts.sum(axis=2, keepdims=True)))
        return self

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        binned = self._discretise(X)
        return self.log_prior_ + sum(
            table[:, binned[parent], binned[child]].T
            for (child, parent), table in zip(self.parents_, self.log_tables_, strict=True)
        )

    def _discretise(self, X: np.ndarray) -> np.ndarray:
        """features × rows, and a last line of zeros: the one value of parent -1, which is none."""
        return np.array([*map(np.searchsorted, self.edges_, X.T), np.zeros(len(X), int)])

    def _counts(self, binned: np.ndarray, codes: np.ndarray, weight: np.ndarray, child: int, parent: int) -> np.ndarray:
        """activities × the parent's bins × the child's bins"""
        shape = (len(self.classes_), len(self.edges_[parent]) + 1 if parent >= 0 else 1, len(self.edges_[child]) + 1)
        cells = (codes * shape[1] + binned[parent]) * shape[2] + binned[child]
        return np.bincount(cells, weight, minlength=int(np.prod(shape))).reshape(shape)

    def _parents(self, binned: np.ndarray, codes: np.ndarray, weight: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """Pairs of a feature and its parent."""
        if isinstance(self.structure, Mapping) and self.structure:
            return _given_tree(self.structure, list(names))
        if self.structure not in ("learnt", "naive"):
            raise UsageError("activity.options.bayes_net.structure: give learnt, naive, or each feature's parent.")
        parents = np.full(len(names), -1)
        if self.structure == "learnt":
            cost = np.zeros((len(names), len(names)))
            for a, b in combinations(range(len(names)), 2):
                joint = self._counts(binned, codes, weight, a, b) / weight.sum()
                shared = entr(joint.sum(axis=1)).sum() + entr(joint.sum(axis=2)).sum() - entr(joint).sum()
                cost[a, b] = -1 - shared
            parents = breadth_first_order(minimum_spanning_tree(cost), 0, directed=False)[1].clip(-1)
        return np.column_stack([np.arange(len(names)), parents])


def _given_tree(structure: Mapping[str, str | None], names: list[str]) -> np.ndarray:
    place = "activity.options.bayes_net.structure"
    tree = dict.fromkeys(filter(None, structure.values())) | dict(structure)
    for name in tree:
        if name not in names:
            raise UsageError(f"{place}: {name} is no feature of this model. {suggestion(name, names)}")
        ancestor: str | None = name
        for _ in tree:
            ancestor = tree[ancestor] if ancestor else None
        if ancestor:
            raise UsageError(f"{place}: the parents of {name} go round in a circle. Remove one link.")
    return np.array([(names.index(child), names.index(parent) if parent else -1) for child, parent in tree.items()])
