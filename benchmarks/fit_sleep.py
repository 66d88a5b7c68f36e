"""Fits the weights by which a minute is asleep: ``python -m benchmarks.fit_sleep``."""

import json
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

from daywell.core.clock import day_bounds, instants
from daywell.core.recording import Recording
from daywell.ingest.datasets.public.sleep_lab import MARKER, read_night
from daywell.measures import stirring
from daywell.measures.minutes import minute_table, since_noon
from daywell.measures.sleep import find_night, sleep_measures
from tests.public_data import unpack


class LabNight(NamedTuple):
    name: str
    days: list
    """The minute tables of the evening and the morning."""
    asleep: np.ndarray
    """The share of each minute since noon that was sleep."""

    @property
    def patient(self):
        return self.name.rstrip("ab")

    def error(self, weights=None):
        """In minutes. A night without a measure counts as one of no sleep."""
        return sleep_measures(find_night(*self.days, weights)).get("sleep_minutes", 0) - np.nansum(self.asleep)

    def error_at_the_ends(self, weights=None):
        """Of the first and the last minute asleep."""
        found = find_night(*self.days, weights).asleep
        return np.flatnonzero(found)[[0, -1]] - np.flatnonzero(self.asleep > 0.5)[[0, -1]]


def night_files(folder):
    return sorted(folder.rglob(MARKER))


def lab_night(name, rows):
    signal = Recording("accelerometer", instants(rows.time), {axis: rows[axis].to_numpy() for axis in "xyz"})
    morning = rows.time.iloc[-1].normalize()
    days = []
    for day in ((morning - pd.Timedelta(days=1)).date(), morning.date()):
        own = signal.between(*day_bounds(day, "UTC"))
        table = minute_table(day, "UTC", [("wrist", own, "wrist")] if own else [])
        days.append({column: values.to_numpy() for column, values in table.items()})
    minutes = pd.date_range(morning - pd.Timedelta(hours=12), periods=36 * 60, freq="min")
    return LabNight(name, days, rows.asleep.groupby(rows.time.dt.floor("min")).mean().reindex(minutes).to_numpy())


def fit(nights):
    """The slopes are fitted to minutes. The intercept then leaves the nights without bias."""
    moved = [since_noon(*night.days)["stirring"] for night in nights]
    features = np.vstack([stirring.features(one) for one in moved])
    truth, known = np.concatenate([night.asleep for night in nights]), np.isfinite(np.concatenate(moved))
    model = LogisticRegression().fit(features[known], truth[known] > 0.5)
    slopes, (low, high) = model.coef_[0].round(3).tolist(), model.intercept_[0] + np.array([-2, 1])
    for _ in range(8):
        weights = stirring.Weights(slopes, round(float(low + high) / 2, 3))
        too_long = np.mean([night.error(weights) for night in nights]) > 0
        low, high = (low, weights.intercept) if too_long else (weights.intercept, high)
    return weights


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        files = night_files(unpack("sleep-lab", Path(scratch)))
        fitted = fit([lab_night(path.stem, read_night(path)) for path in files])
    stirring.WEIGHTS_FILE.write_text(json.dumps(fitted._asdict()) + "\n", encoding="utf-8")
    print(fitted)
