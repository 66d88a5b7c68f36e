"""Voting with a threshold, and the counting state machine (Ince et al. 2008, section 3.2.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator

from daywell.recognition.activity.decoders import LEAST_CHANCE, NONE
from daywell.recognition.activity.neighbours import sums_around


class VotingDecoder(BaseEstimator):
    """The product over ``windows``, and a vote only where its posterior is over ``threshold`` (eq. 5 to 7).

    The windows are centred, so that labels do not lag. No single window can veto an activity outright.
    """

    def __init__(self, *, windows: int = 8, threshold: float = 0.7) -> None:
        self.windows = windows
        self.threshold = threshold

    def fit(self, classes: Sequence[str] | np.ndarray, bout_windows: np.ndarray | None = None) -> Self:
        self.classes_ = np.unique(classes)
        return self

    def decode(self, proba: np.ndarray, follows: np.ndarray) -> np.ndarray:
        return softmax(sums_around(np.log(proba.clip(LEAST_CHANCE**2)), follows, self.windows), axis=1)

    def choose(self, proba: np.ndarray, smoothed: np.ndarray, follows: np.ndarray) -> np.ndarray:
        return np.where(smoothed.max(axis=1) > self.threshold, smoothed.argmax(axis=1), NONE)


@dataclass
class _Episode:
    activity: int
    first: int
    last: int
    votes: int = 1


class CountingDecoder(VotingDecoder):
    """Counts each activity's votes, and accepts an episode once it has enough.

    The paper's figure of the machine is missing, so this follows its text. ``counts`` gives an activity its own
    number of votes; by default that is a quarter of its usual bout, from 3 to 15, and 20 for brushing. An episode
    outlasts ``patience`` other windows. An episode that ``absorbs`` lists under its neighbour joins it; by default
    washing joins brushing or shaving. Time in no accepted episode is unknown.
    """

    def __init__(
        self,
        *,
        windows: int = 8,
        threshold: float = 0.7,
        counts: Mapping[str, int] | None = None,
        patience: int = 8,
        absorbs: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        super().__init__(windows=windows, threshold=threshold)
        self.counts = counts
        self.patience = patience
        self.absorbs = absorbs

    def fit(self, classes: Sequence[str] | np.ndarray, bout_windows: np.ndarray | None = None) -> Self:
        names = super().fit(classes).classes_.astype(str).tolist()
        usual = np.full(len(names), 8) if bout_windows is None else (bout_windows // 4).clip(3, 15)
        counts = {name: 20 for name in names if "brush" in name.lower()} | dict(self.counts or {})
        self.counts_ = np.array([counts.get(name, count) for name, count in zip(names, usual, strict=True)])
        washing = [name for name in names if "wash" in name.lower()]
        default = {name: washing for name in names if "brush" in name.lower() or "shav" in name.lower()}
        absorbs = default if self.absorbs is None else self.absorbs
        self.absorbs_ = np.array([[guest in absorbs.get(host, ()) for guest in names] for host in names])
        return self

    def choose(self, proba: np.ndarray, smoothed: np.ndarray, follows: np.ndarray) -> np.ndarray:
        votes = super().choose(proba, smoothed, follows)
        return np.concatenate([self._run(part) for part in np.split(votes, np.flatnonzero(~follows[1:]) + 1)])

    def _run(self, votes: np.ndarray) -> np.ndarray:
        episodes: list[_Episode] = []
        latest: dict[int, _Episode] = {}
        for place, vote in enumerate(votes.tolist()):
            if vote in latest and place - latest[vote].last <= self.patience + 1:
                latest[vote].last, latest[vote].votes = place, latest[vote].votes + 1
            elif vote != NONE:
                latest[vote] = _Episode(vote, place, place)
                episodes.append(latest[vote])
        accepted = [each for each in episodes if each.votes >= self.counts_[each.activity]]
        labels = np.full(len(votes), NONE)
        for episode in sorted(accepted, key=lambda each: each.votes):
            labels[episode.first : episode.last + 1] = episode.activity
        for place, guest in enumerate(accepted):
            for host in accepted[max(place - 1, 0) : place + 2]:
                gap = max(host.first - guest.last, guest.first - host.last) - 1
                if self.absorbs_[host.activity, guest.activity] and gap <= self.patience:
                    labels[min(host.first, guest.first) : max(host.last, guest.last) + 1] = host.activity
        return labels
