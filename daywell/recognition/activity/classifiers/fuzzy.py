"""Fuzzy rules as the emissions of a hidden Markov model (Winkley and Jiang, section 4)."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from daywell.params.fuzzy import parse_condition


def membership(values: np.ndarray, key_values: Mapping[str, float], terms: Sequence[str]) -> np.ndarray:
    """Triangles between neighbouring key values, flat beyond the outer ones (eq. 24 to 26). Several terms add up."""
    ordered = sorted(key_values, key=key_values.__getitem__)
    return np.interp(values, [key_values[term] for term in ordered], [term in terms for term in ordered])


class FuzzyRules(ClassifierMixin, BaseEstimator):
    """Learns nothing. Its columns are the channels of ``memberships``, in order of name, and NaN where missing.

    A rule is as true as its weakest condition (eq. 28), and an activity as its strongest rule. The paper has
    every channel always; here a condition on a missing channel is passed over, and a rule does not fire
    when only its ``not`` conditions are left.
    """

    def __init__(
        self, *, memberships: Mapping[str, Mapping[str, float]], rules: Mapping[str, Sequence[Mapping[str, str]]]
    ) -> None:
        self.memberships = memberships
        self.rules = rules

    def fit(self, X: Any = None, y: Any = None) -> Self:
        self.classes_ = np.array(sorted(self.rules))
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """The activations, scaled to add up to 1. All are 0 where no rule fires."""
        channels = dict(zip(sorted(self.memberships), np.asarray(X, float).T, strict=True))
        activation = np.zeros((len(X), len(self.classes_)))
        for place, activity in enumerate(self.classes_):
            for rule in self.rules[activity]:
                activation[:, place] = np.maximum(activation[:, place], self._truth(rule, channels))
        return activation / np.maximum(activation.sum(axis=1, keepdims=True), 1e-12)

    def predict(self, X: Any) -> np.ndarray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def _truth(self, rule: Mapping[str, str], channels: Mapping[str, np.ndarray]) -> np.ndarray:
        weakest: Any = 1.0
        grounded: Any = False
        only_negated = all(parse_condition(condition)[0] for condition in rule.values())
        for channel, condition in rule.items():
            negated, terms = parse_condition(condition)
            degree = membership(channels[channel], self.memberships[channel], terms)
            weakest = np.fmin(weakest, 1 - degree if negated else degree)
            grounded = grounded | (np.isfinite(degree) & (only_negated or not negated))
        return weakest * grounded
