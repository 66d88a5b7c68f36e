"""Splits by time, and scores on them."""

from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import instants

FIT, CHOOSE, REPORT, UNUSED = "fit", "choose", "report", ""
_FEWEST_WINDOWS = 10


def split_by_time(windows: pd.DataFrame, labels: np.ndarray) -> np.ndarray:
    """Of each activity, the first 60% fits, the next 20% chooses between models and the last 20% reports.

    A window that shares samples with an earlier part is unused. An activity with too few windows only fits.
    """
    start, end = instants(windows.start), instants(windows.end)
    part = np.full(len(labels), FIT, object)
    for activity in np.unique(labels):
        rows = np.flatnonzero(labels == activity)
        if len(rows) < _FEWEST_WINDOWS:
            continue
        for name, share in ((CHOOSE, 0.6), (REPORT, 0.8)):
            cut = round(share * len(rows))
            part[rows[cut:]] = np.where(start[rows[cut:]] >= end[rows[cut - 1]], name, UNUSED)
    return part


def confusion(truth: np.ndarray, predicted: np.ndarray) -> pd.DataFrame:
    """Counts of windows, with the true activity in rows and the predicted one in columns."""
    from sklearn.metrics import confusion_matrix  # scikit-learn loads only when there is work.

    truth, predicted = np.asarray(truth, str), np.asarray(predicted, str)
    names = np.union1d(truth, predicted)
    counts = confusion_matrix(truth, predicted, labels=names) if len(truth) else np.zeros((0, 0), int)
    return pd.DataFrame(counts, pd.Index(names, name="true"), names)


def scores(truth: np.ndarray, predicted: np.ndarray) -> dict[str, float]:
    """Macro-F1 and balanced accuracy over the activities that truly occur. Empty where there is no truth."""
    from sklearn.metrics import precision_recall_fscore_support

    if not len(truth):
        return {}
    truth, predicted = np.asarray(truth, str), np.asarray(predicted, str)
    _, recall, f1, _ = precision_recall_fscore_support(
        truth, predicted, labels=np.unique(truth), average="macro", zero_division=0
    )
    return {"macro_f1": float(f1), "balanced_accuracy": float(recall), "windows": len(truth)}


def score_model(model: Any, windows: pd.DataFrame) -> dict[str, float]:
    return scores(windows.activity.to_numpy(), model.predict(windows))
