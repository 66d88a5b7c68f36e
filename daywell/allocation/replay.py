"""Runs a rule on labelled windows that its model never saw, with only the samples that it would have taken."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from daywell.allocation.evidence import FEWEST_SAMPLES, Evidence, lead
from daywell.allocation.policy import PolicySensor


@dataclass(frozen=True)
class Outcome:
    """What happened in each replayed decision."""

    truth: np.ndarray
    scores: np.ndarray
    """Log-likelihood plus log prior: decisions × states."""
    taken: np.ndarray
    """Decisions × sensors."""

    @classmethod
    def joined(cls, parts: Sequence["Outcome"]) -> "Outcome":
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("truth", "scores", "taken")))

    def error(self, prior: np.ndarray) -> float:
        return float(self._weights(prior) @ (self.scores.argmax(axis=1) != self.truth))

    def samples(self, prior: np.ndarray) -> np.ndarray:
        return self._weights(prior) @ self.taken

    def log_expected_error(self, prior: np.ndarray) -> float:
        """The error that the model itself expects of these decisions."""
        ordered = np.sort(self.scores, axis=1)
        doubt = np.logaddexp.reduce(ordered[:, :-1], axis=1) - np.logaddexp.reduce(ordered, axis=1)
        return float(np.logaddexp.reduce(doubt + np.log(self._weights(prior))))

    def _weights(self, prior: np.ndarray) -> np.ndarray:
        """Each activity counts as much as it is likely to come next, as in the bound."""
        weights = prior[self.truth] / np.bincount(self.truth)[self.truth]
        return weights / weights.sum()


class Replay:
    """Each activity's windows are joined in order of time into a ring, and decisions start all round it.

    So a decision has one true answer, and bouts shorter than a decision are still replayed.
    """

    def __init__(
        self, sensors: Sequence[PolicySensor], values: Sequence[np.ndarray], states: np.ndarray, *, most_starts: int
    ) -> None:
        order, sizes = np.argsort(states, kind="stable"), np.bincount(states)
        starts = [np.linspace(0, size, min(size, most_starts), endpoint=False).astype(int) for size in sizes]
        self._sensors, self._values = sensors, [features[order] for features in values]
        self._truth, self._start = np.repeat(np.arange(len(sizes)), list(map(len, starts))), np.concatenate(starts)
        self._first, self._size = (np.cumsum(sizes) - sizes)[self._truth], sizes[self._truth]
        self._fixed: dict[tuple[int, ...], tuple[np.ndarray, np.ndarray]] = {}

    def fixed(self, samples: np.ndarray, prior: np.ndarray) -> Outcome:
        if (key := tuple(samples)) not in self._fixed:
            evidence = self._evidence()
            evidence.take_in_turn(key)
            self._fixed[key] = evidence.log_likelihood, evidence.taken
        log_likelihood, taken = self._fixed[key]
        return Outcome(self._truth, log_likelihood + np.log(prior), taken)

    def adaptive(self, margins: Sequence[float], prior: np.ndarray, *, slots: int, budget: float) -> list[Outcome]:
        """An outcome for each margin, from one run: a smaller margin takes the same samples and stops sooner."""
        evidence, scores, taken = self._evidence(), [], []
        for _ in evidence.take_most_useful(prior, slots=slots, budget=budget, margin=max(margins)):
            scores.append(evidence.log_likelihood + np.log(prior))
            taken.append(evidence.taken.copy())
        leads, rows = np.array(list(map(lead, scores))), np.arange(len(self._truth))
        leads[: FEWEST_SAMPLES - 1] = 0
        leads[-1] = np.inf
        stops = [(leads >= margin).argmax(axis=0) for margin in margins]
        all_scores, all_taken = np.array(scores), np.array(taken)
        return [Outcome(self._truth, all_scores[stop, rows], all_taken[stop, rows]) for stop in stops]

    def _evidence(self) -> Evidence:
        return Evidence(self._sensors, self._draw, len(self._truth))

    def _draw(self, sensor: int, slot: int, decisions: np.ndarray) -> np.ndarray:
        return self._values[sensor][self._first[decisions] + (self._start[decisions] + slot) % self._size[decisions]]
