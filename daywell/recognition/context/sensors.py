"""Which sensors a context can do without (Xu, sections 2.7 and 5.2.5)."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from daywell.recognition.activity.evaluation import CHOOSE, FIT, scores
from daywell.recognition.features.table import feature_columns, stream_of

_RIDGE = 0.1


def sensor_of(column: str, sensors: Collection[str]) -> str:
    """A file's further signals, such as ``wrist.gyroscope``, belong to its sensor."""
    stream = stream_of(column)
    return stream if stream in sensors else stream.rpartition(".")[0]


def with_sensors(windows: pd.DataFrame, sensors: Collection[str]) -> pd.DataFrame:
    """Only these sensors' features, and only the windows that have any."""
    features = feature_columns(windows)
    kept = [column for column in features if sensor_of(column, sensors) in sensors]
    return windows.drop(columns=list(set(features) - set(kept)))[windows[kept].notna().any(axis=1)]


def needed_sensors(windows: pd.DataFrame, part: np.ndarray, costs: Mapping[str, float], max_loss: float) -> list[str]:
    """Switch off one sensor after another, the dearest that can go first, and keep at least one.

    Xu picks each context's sensors by hand. Here a sensor can go while balanced accuracy on the ``CHOOSE`` part
    stays within ``max_loss`` of that with all. The search fits many models, so they are ridge regressions.
    """
    columns = feature_columns(windows)
    values = windows[columns].astype(float).replace([np.inf, -np.inf], np.nan)
    fit, choose = part == FIT, part == CHOOSE
    standard = ((values - values[fit].mean()) / values[fit].std().clip(lower=1e-9)).fillna(0).clip(-6, 6).to_numpy()
    standard = np.column_stack([standard, np.ones(len(standard))])
    owners = np.array([*(sensor_of(column, costs) for column in columns), ""])
    activity = windows.activity.to_numpy(str)
    names, codes, counts = np.unique(activity[fit], return_inverse=True, return_counts=True)
    weighted = standard[fit].T / counts[codes] / len(names)
    gram, moments = weighted @ standard[fit], weighted @ np.eye(len(names))[codes]

    def accuracy(sensors: set[str]) -> float:
        used = np.isin(owners, [*sensors, ""])
        weights = np.linalg.solve(gram[np.ix_(used, used)] + _RIDGE * np.eye(used.sum()), moments[used])
        return scores(activity[choose], names[(standard[choose][:, used] @ weights).argmax(axis=1)])[
            "balanced_accuracy"
        ]

    kept = set(costs)
    least = accuracy(kept) - max_loss
    while len(kept) > 1:
        trials = [(costs[sensor], accuracy(kept - {sensor}), sensor) for sensor in kept]
        if not (spare := [trial for trial in trials if trial[1] >= least]):
            break
        kept.remove(max(spare)[2])
    return sorted(kept)
