"""Trials of one model on one person: with their own labels, with other people's, and with both."""

import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.metrics import auc, precision_recall_fscore_support, roc_curve

from daywell.core.clock import HOUR, MINUTE, SECOND, instants
from daywell.params.activity import ActivityParams
from daywell.recognition.activity.evaluation import FIT, REPORT, UNUSED, scores
from daywell.recognition.activity.personalising import fit_pooled
from daywell.recognition.features.table import follows

OWN, OTHERS, BOTH = "own", "others", "both"
OWN_MINUTES = (1, 3, 10, 30, 100, 300, 1000)
_REST = ""
"""What a detector calls every other activity: a name that no label can have."""
_RESAMPLES = 2000


@dataclass(frozen=True)
class Trials:
    rows: list[dict[str, object]]
    """``data``, ``own_minutes`` where they were limited, the scores, ``fit_s`` and ``predict_s``."""
    detections: pd.DataFrame
    """``truth`` and ``chance`` of each test window, from a detector that learnt from all that it may."""
    predictions: pd.DataFrame
    """``second``, ``activity``, ``predicted`` and ``confidence`` of each test window, from such a model."""


def held_out(windows: pd.DataFrame, split: str) -> pd.DataFrame:
    """One person's windows with the ``part`` of this split, and not that by time. An hour's gap ends a session."""
    if split == "person":
        return windows.assign(part=REPORT)
    if split == "session":
        start = instants(windows.start)
        session = np.cumsum(np.diff(start, prepend=start[:1]) >= HOUR)
        return windows.assign(part=np.where(session >= session.max(initial=1), REPORT, FIT))
    return windows


def try_model(own: pd.DataFrame, others: pd.DataFrame, params: ActivityParams, detect: str | None = None) -> Trials:
    """Every trial is scored on the same windows: those whose ``part`` reports."""
    known, unseen = own[~own.part.isin([REPORT, UNUSED])], own[own.part == REPORT]
    lessons = [(OWN, np.nan, known, others[:0]), (OTHERS, np.nan, known[:0], others)] if len(known) else []
    lessons += [(BOTH, minutes, first_minutes(known, minutes), others) for minutes in own_minutes(known)]
    rows, detections = [], pd.DataFrame({"truth": np.empty(0, bool), "chance": np.empty(0)})
    predictions = pd.DataFrame()
    for data, minutes, mine, theirs in [*lessons, (BOTH, np.nan, known, others)]:
        if unseen.empty or (mine.empty and theirs.empty):
            continue
        began = time.process_time()
        model = fit_pooled(_as_seen_by(detect, mine), _as_seen_by(detect, theirs), params)
        fitted = time.process_time()
        said, confidence, proba = model.label(unseen)
        times = {"fit_s": fitted - began, "predict_s": time.process_time() - fitted}
        if detect is not None:
            said = np.where(said == detect, said, _REST)
            chance = proba[:, model.classes_ == detect].sum(axis=1).round(9)
            detections = pd.DataFrame({"truth": unseen.activity.to_numpy() == detect, "chance": chance})
        truth = _as_seen_by(detect, unseen).activity.to_numpy()
        rows.append({"data": data, "own_minutes": minutes, **scores(truth, said), **times})
        second = (instants(unseen.start) - instants(own.start).min()) / SECOND
        predictions = pd.DataFrame({"second": second, "activity": truth, "predicted": said, "confidence": confidence})
    return Trials(rows, detections, predictions)


def class_scores(predictions: pd.DataFrame) -> pd.DataFrame:
    """``precision``, ``recall``, ``f1`` and ``windows`` of each ``activity`` that one person's test truly holds."""
    truth, said = (predictions[name].to_numpy(str) for name in ("activity", "predicted"))
    found = precision_recall_fscore_support(truth, said, labels=np.unique(truth), zero_division=0)
    columns = dict(zip(("precision", "recall", "f1", "windows"), found, strict=True))
    return pd.DataFrame({"activity": np.unique(truth), **columns})


def own_minutes(windows: pd.DataFrame) -> list[int]:
    """The three largest steps below what the person has labelled."""
    return [minutes for minutes in OWN_MINUTES if minutes < _minutes(windows).sum()][-3:]


def first_minutes(windows: pd.DataFrame, minutes: float) -> pd.DataFrame:
    """The start of each activity, in equal lengths as far as they reach, and so many minutes in all."""
    lengths = pd.Series(_minutes(windows), windows.index)
    queue = lengths.groupby(windows.activity).cumsum().sort_values(kind="stable").index
    return windows.loc[queue[lengths[queue].cumsum() <= minutes].sort_values()]


def interval(values: np.ndarray) -> tuple[float, float]:
    """A 95% bootstrap interval of the mean over people. One person has none."""
    if len(values) < 2:
        return np.nan, np.nan
    means = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values))).mean(axis=1)
    return float(np.quantile(means, 0.025)), float(np.quantile(means, 0.975))


def paired_interval(differences: np.ndarray) -> tuple[float, float]:
    """A 95% interval of the mean difference over people, by Student's t, which allows for how few they are."""
    if len(differences) < 2:
        return np.nan, np.nan
    half = stats.t.ppf(0.975, len(differences) - 1) * differences.std(ddof=1) / np.sqrt(len(differences))
    return float(max(differences.mean() - half, -1)), float(min(differences.mean() + half, 1))


def roc(detections: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float]]:
    """A detector's ROC curve over everyone's windows, its area, and what it finds at 1% false positives."""
    false, true, thresholds = roc_curve(detections.truth, detections.chance)
    curve = pd.DataFrame({"false_positive_rate": false, "true_positive_rate": true, "threshold": thresholds})
    return curve, {"auc": float(auc(false, true)), "found_at_1_percent": float(true[false <= 0.01].max())}


def _as_seen_by(detect: str | None, windows: pd.DataFrame) -> pd.DataFrame:
    return (
        windows
        if detect is None
        else windows.assign(activity=windows.activity.where(windows.activity == detect, _REST))
    )


def _minutes(windows: pd.DataFrame) -> np.ndarray:
    """The time that each window adds to those before it."""
    start, end = instants(windows.start), instants(windows.end)
    return (end - np.where(follows(windows), np.maximum(np.roll(end, 1), start), start)) / MINUTE
