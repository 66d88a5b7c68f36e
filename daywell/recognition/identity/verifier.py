"""Turns the evidence of frames or steps into one verdict, at a stated false-accept rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri
from sklearn.base import BaseEstimator, clone

from daywell.recognition.identity.examples import ORIGINAL, PERSON, Examples, thin

_FOLDS = 4
_THEORY_IN_PEOPLE = 10
_NEAR_MISS_RATE = 0.15
"""The share of strangers' recordings that lie just under the threshold, and so mark out a near miss."""


class Scorer(BaseEstimator):
    """The part of a verifier that differs from method to method."""

    knows_everyone = False
    """Whether it learns each speaker alike and ranks them. Any of them can then stand in for the person in a trial,
    and strangers' scores are near to normal."""

    stranger_spread: float | None = None
    """The standard deviation about 0 to expect of strangers' scores, if the scale is the same for every fit."""

    def fit(self, examples: Examples) -> Self:
        raise NotImplementedError

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        """One row for each frame or step, to be averaged over a recording."""
        raise NotImplementedError

    def scores(self, means: np.ndarray) -> np.ndarray:
        """From each recording's mean evidence, a column for each speaker whom it knows. The person's is the first."""
        return means


@dataclass(frozen=True)
class Verdict:
    score: float
    threshold: float
    near_threshold: float
    """From here up to the threshold, a recording is a near miss."""
    spread: float
    """The standard deviation of strangers' scores, which lets the scores of two verifiers be added."""


class Verifier(BaseEstimator):
    """A scorer, and a threshold that comes from enrolment data alone.

    People are left out in turn and scored as strangers, in stretches of each of ``lengths`` rows. A short recording
    varies more, so its score is lowered by as much as the threshold would have to rise.
    """

    def __init__(self, scorer: Scorer, *, lengths: tuple[int, ...], false_accept_rate: float) -> None:
        self.scorer, self.lengths, self.false_accept_rate = scorer, lengths, false_accept_rate

    def fit(self, examples: Examples, distinct: int = 1) -> Self:
        """The first ``distinct`` people surely differ. Any of the rest may repeat anyone but the person."""
        genuine, impostor = self._trials(examples, distinct)
        people = len(np.unique(examples.who))
        thresholds = np.array([self._exceeded_by(self.false_accept_rate, scores, people) for scores in impostor])
        self.genuine_scores_, self.impostor_scores_ = genuine, impostor[-1]
        self.threshold_, self.penalties_ = float(thresholds[-1]), np.maximum(thresholds - thresholds[-1], 0)
        self.near_threshold_ = self._exceeded_by(self.false_accept_rate + _NEAR_MISS_RATE, impostor[-1], people)
        if self.threshold_ < 0:
            # A log ratio under 0 favours the others, however far below it the few that were enrolled lie.
            self.threshold_, self.near_threshold_ = 0.0, self.near_threshold_ - self.threshold_ / 2
        self.spread_ = float(impostor[-1].std()) + 1e-6
        self.scorer_ = clone(self.scorer).fit(examples)
        others = examples.rows[(examples.who != PERSON) & (examples.variant == ORIGINAL)]
        self.others_ = others[thin(len(others), 400)]
        return self

    @property
    def main(self) -> Self:
        """The verifier whose trials describe the model. For footsteps there are several."""
        return self

    def compact(self, rows: np.ndarray) -> np.ndarray:
        """A recording's rows as a table of few columns, for the monitor of drift."""
        return rows

    def judge(self, rows: np.ndarray) -> Verdict:
        score = self.scorer_.scores(self.scorer_.evidence(rows).mean(axis=0, keepdims=True))[0, 0]
        penalty = np.interp(np.log(len(rows)), np.log(self.lengths), self.penalties_)
        return Verdict(float(score - penalty), self.threshold_, self.near_threshold_, self.spread_)

    def predict(self, recordings: list[np.ndarray]) -> np.ndarray:
        """Whether each recording, given as its rows, is the person's."""
        return np.array([self.judge(rows).score >= self.threshold_ for rows in recordings])

    def _exceeded_by(self, share: float, scores: np.ndarray, people: int) -> float:
        """A few people tell little of the tail, so what they show is drawn towards what the scorer expects.

        Their quantile is one pair who are alike, so normal scores are judged by their mean and spread instead.
        """
        deviate = -ndtri(share)
        observed = (
            scores.mean() + deviate * scores.std() if self.scorer.knows_everyone else np.quantile(scores, 1 - share)
        )
        if self.scorer.stranger_spread is None:
            return float(observed)
        expected = deviate * self.scorer.stranger_spread
        return float(np.average([max(observed, 0), expected], weights=[people, _THEORY_IN_PEOPLE]))

    def _trials(self, examples: Examples, distinct: int) -> tuple[np.ndarray, list[np.ndarray]]:
        """The person's scores at the longest length and strangers' at each, from scorers that never heard them."""
        genuine: list[np.ndarray] = []
        impostor: list[list[np.ndarray]] = [[] for _ in self.lengths]
        for held in _folds(examples, person_too=self.scorer.knows_everyone):
            scorer = clone(self.scorer).fit(examples[~held])
            unseen = examples[held & (examples.variant == ORIGINAL)]
            targets = np.unique(examples.who[~held]) if scorer.knows_everyone else np.array([PERSON])
            for who in np.unique(unseen.who):
                evidence = scorer.evidence(unseen.rows[unseen.who == who])
                scores = [scorer.scores(_stretch_means(evidence, length)) for length in self.lengths]
                if who == PERSON and PERSON in targets:
                    genuine.append(scores[-1][:, 0])
                else:
                    differ = (np.minimum(who, targets) == PERSON) | (np.maximum(who, targets) < distinct)
                    for found, more in zip(impostor, scores, strict=True):
                        found.append(more[:, differ].ravel())
        return np.concatenate(genuine), [np.concatenate(found) for found in impostor]


def _folds(examples: Examples, *, person_too: bool) -> Iterator[np.ndarray]:
    """Masks of the rows to hold out: some people altogether, and an unbroken part of the person's own.

    A single other person cannot be spared by a scorer that needs someone to learn against, and is held out by parts.
    """
    people, number = np.unique(examples.who, return_inverse=True)
    own, part = examples.who == PERSON, (examples.place * _FOLDS).astype(int)
    for fold in range(_FOLDS):
        if person_too and fold == 0:
            yield number % _FOLDS == 0
        elif person_too or len(people) > 2:
            yield np.where(own, part, number % _FOLDS) == fold
        else:
            yield part == fold


def _stretch_means(evidence: np.ndarray, length: int) -> np.ndarray:
    return sliding_window_view(evidence, min(length, len(evidence)), axis=0)[:: max(1, length // 10)].mean(axis=2)
