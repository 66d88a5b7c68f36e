"""Compares the sway of labelled groups of people (Grigoryan 2004, ch. 5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import LeaveOneOut, cross_val_predict

from daywell.core.errors import UsageError
from daywell.measures.balance.columns import BIN_HZ, BINS, LAGS_MS, spectrum_columns

_FEWEST_PEOPLE = 3
_SPECTRA = [column for axis in "xy" for name in ("bin", "sum") for column in spectrum_columns(axis, name)]
_AUTOCOVARIANCES = [f"{axis}_autocovariance_{lag}ms" for axis in "xy" for lag in LAGS_MS]


@dataclass(frozen=True)
class Comparison:
    people: pd.DataFrame
    """By person: ``group``, the group ``predicted`` without them, and the mean of their trials' columns."""
    model: LinearDiscriminantAnalysis
    """Fitted to everyone's ``features``."""

    def summary(self) -> dict[str, Any]:
        """For each group the share of its people who were recognised, and the curves of the thesis's figure 24."""
        groups = {}
        for name, rows in self.people.groupby("group"):
            right = binomtest(int((rows.predicted == name).sum()), len(rows))
            spectra = rows[_SPECTRA].dropna(axis=1)
            groups[name] = {
                "people": len(rows),
                "recall": right.statistic,
                "recall_95": list(right.proportion_ci()),
                "mean": spectra.mean().to_dict(),
                "sd": spectra.std().to_dict(),
            }
        return {
            "balanced_accuracy": float(np.mean([group["recall"] for group in groups.values()])),
            "chance": 1 / len(groups),
            "groups": groups,
            "people": self.people[["group", "predicted"]].to_dict("index"),
        }

    def plot(self, path: Path) -> None:
        """Each group's mean bins and partial sums, in a band of one standard deviation between people."""
        from matplotlib.figure import Figure

        figure, upper_hz = Figure(figsize=(9, 6), layout="constrained"), np.arange(1, BINS + 1) * BIN_HZ
        panels = [(axis, name) for axis in "xy" for name in ("bin", "sum")]
        for axes, (axis, name) in zip(figure.subplots(2, 2).flat, panels, strict=True):
            for number, (group, rows) in enumerate(self.people.groupby("group")):
                mean, sd = rows[spectrum_columns(axis, name)].agg(["mean", "std"]).to_numpy()
                axes.plot(upper_hz, mean, marker="os^Dv"[number % 5], label=str(group).replace("$", r"\$"))
                axes.fill_between(upper_hz, mean - sd, mean + sd, alpha=0.2)
            title, scale = ("bins", "log") if name == "bin" else ("partial sums", "linear")
            axes.set(title=f"{axis}: {title}", xlabel="upper edge of the bin (Hz)", ylabel="cm·√Hz", yscale=scale)
        figure.axes[0].legend()
        figure.savefig(path)


def compare_groups(trials: pd.DataFrame, groups: Mapping[str, str]) -> Comparison:
    """``trials`` are rows of the ``balance`` table, and ``groups`` names each person's group.

    The thesis compares the groups' curves by eye. Here a shrunken linear discriminant also names each person's group
    while they are left out. A person counts once, by the mean of their trials, so no trial is on both sides.
    """
    people = trials.dropna(subset="sway_area_cm2").groupby("person")[_SPECTRA + _AUTOCOVARIANCES].mean()
    people = people[people.index.isin(list(groups))]
    labels = np.array([groups[person] for person in people.index], object)
    sizes = pd.Series(labels).value_counts().reindex(sorted(set(groups.values())), fill_value=0)
    if len(sizes) < 2 or sizes.min() < _FEWEST_PEOPLE:
        found = ", ".join(f"{size} in {name}" for name, size in sizes.items()) or "none"
        raise UsageError(
            f"A comparison needs two or more groups, each of {_FEWEST_PEOPLE} or more people with a measured trial "
            f"(found: {found}). Set people.<id>.group in params.yaml, and run: daywell run"
        )
    model = LinearDiscriminantAnalysis("lsqr", shrinkage="auto", priors=np.full(len(sizes), 1 / len(sizes)))
    table = features(people)
    predicted = cross_val_predict(model, table, labels, cv=LeaveOneOut())
    return Comparison(people.assign(group=labels, predicted=predicted), model.fit(table, labels))


def features(people: pd.DataFrame) -> pd.DataFrame:
    """Logarithms of the bins and partial sums that everyone's rate allows, and the autocorrelation at each lag."""
    table = np.log(people[_SPECTRA].dropna(axis=1) + 1e-12)
    for axis in "xy":
        variance = people[f"{axis}_autocovariance_0ms"] + 1e-12
        table[f"{axis}_variance"] = np.log(variance)
        for lag in LAGS_MS[1:]:
            table[f"{axis}_autocorrelation_{lag}ms"] = people[f"{axis}_autocovariance_{lag}ms"] / variance
    return table
