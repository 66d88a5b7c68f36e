"""Grigoryan's monitor on minute tables: one session a day, each recognised by a model of the ones before it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from daywell.measures.drift.classifiers import daily_drift, recognise
from daywell.params.wellness import DriftParams

_LEAST_OTHER_MINUTES = 60
_LEAST_EARLIER_DAYS = 3
_LEAST_COVERAGE = 0.5
_SMOOTHING = 20
"""Recognised minutes are put to a majority vote over a twentieth of ``min_minutes``."""


@dataclass(frozen=True)
class Session:
    channels: dict[str, np.ndarray]
    """A value for each minute, with none missing."""
    target: np.ndarray
    """Which minutes belong to the target context."""

    def rows(self, channels: Sequence[str], *, target: bool) -> np.ndarray:
        chosen = self.target == target
        return np.stack([self.channels[name][chosen] for name in channels], axis=1)

    def is_usable(self, params: DriftParams) -> bool:
        return bool(self.target.sum() >= params.min_minutes and (~self.target).sum() >= _LEAST_OTHER_MINUTES)


def make_session(channels: dict[str, np.ndarray], hint: np.ndarray) -> Session:
    """The minutes in which anything was measured. A channel is carried over its gaps, or dropped if mostly gap."""
    known = np.isfinite(list(channels.values()))
    minutes = np.flatnonzero(known.any(axis=0))
    filled = {
        name: np.interp(minutes, np.flatnonzero(seen), values[seen]).astype(np.float32)
        for (name, values), seen in zip(channels.items(), known, strict=True)
        if seen.sum() > _LEAST_COVERAGE * len(minutes)
    }
    return Session(filled, hint[minutes] if filled else hint[:0])


def follow(today: Session, earlier: Sequence[Session], params: DriftParams) -> tuple[Session, float, float]:
    """Today's session with its target recognised, its drift and its confidence. ``earlier`` is in order of time.

    ``today.target`` is a hint, from labels or from the sleep detector. The thesis starts its adaptive model from
    labelled data; the hints start ours. They also stand in when the model finds too little, or mostly something
    else, since a model that learns from its own output can wander off and would never come back. For the same
    reason, stray minutes are voted out.
    """
    usable = [session for session in earlier if session.is_usable(params)]
    channels = sorted(set(today.channels).intersection(*(s.channels for s in usable[-params.adaptive_days :])))
    usable = [session for session in usable if all(name in session.channels for name in channels)]
    if channels and len(usable) >= params.adaptive_days:
        recent = usable[-params.adaptive_days :]
        target, other = (np.concatenate([s.rows(channels, target=side) for s in recent]) for side in (True, False))
        rows = np.stack([today.channels[name] for name in channels], axis=1)
        recognised = recognise(rows, target, other, params.classifier)
        found = Session(today.channels, median_filter(recognised, params.min_minutes // _SMOOTHING | 1))
        if not today.is_usable(params) or (found.is_usable(params) and today.target[found.target].mean() >= 0.5):
            today = found
    if not (channels and today.is_usable(params) and len(usable) >= _LEAST_EARLIER_DAYS):
        return today, np.nan, np.nan
    history = [session.rows(channels, target=True) for session in usable]
    target, other = today.rows(channels, target=True), today.rows(channels, target=False)
    return today, *daily_drift(target, other, history, params.classifier)
