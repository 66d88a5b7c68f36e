"""How the context and the room change what the activity model says (Xu, section 2.6; Ince et al., section 3).

Probabilities come as tables with a row for each window and a column for each activity, or for each context.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from daywell.params.scenarios import Scenario

_LEAST_LIFT = 0.05
_UNLISTED = 0.05
_PRIOR_MINUTES = 50.0
_MOST_DOUBT = 0.3
_PRIVATE_FROM = 0.3
_WORTH_ASKING = 0.05


def lifts(minutes: pd.DataFrame) -> pd.DataFrame:
    """How likely each activity (columns) is in each place (rows), as a share of how likely it is anywhere.

    ``minutes`` holds labelled time. Its row ``""`` is time in no labelled place, which a committee will give to
    whichever place it knows, so it counts for all of them. Little time says little. The share is at most 1: a
    place speaks against an activity but never for one, which makes a wrong place cheap.
    """
    placed, totals = minutes.drop(index="", errors="ignore"), minutes.sum()
    share = placed.sum(axis=1) / placed.sum(axis=1).sum()
    prior = min(_PRIOR_MINUTES, 0.02 * totals.sum())
    found = (placed.div(share, axis=0) + (totals - placed.sum()) + prior) / (totals + prior)
    return (found + _LEAST_LIFT).clip(upper=1)


def with_doubt(proba: pd.DataFrame, confusion: pd.DataFrame, strength: float = 1.0) -> pd.DataFrame:
    """Share some probability among activities that the model mixes up on held-out windows.

    Smoothing over time makes a model sure even of a toss-up, and no context could then tip it.
    """
    counts = confusion.reindex(index=proba.columns, columns=proba.columns).fillna(0).to_numpy(float)
    rates = counts / counts.sum(axis=1, keepdims=True).clip(1)
    mixing = (rates + rates.T) * (1 - np.eye(len(rates)))
    mixing *= strength * _MOST_DOUBT / max(1, mixing.sum(axis=1).max())
    return _like(proba, proba.to_numpy() @ (mixing + np.diag(1 - mixing.sum(axis=1))))


def guide(proba: pd.DataFrame, chances: pd.DataFrame, scenario: Scenario, habits: pd.DataFrame | None) -> pd.DataFrame:
    """Weight each activity by how well it fits the likely contexts: by the scenario's lists and by ``habits``.

    Xu switches to the model of the one winning context, so a wrong context rules the true activity out. Here
    every context counts by its probability and no weight is zero, so clear movement overrules a wrong context.
    """
    fit = np.ones((chances.shape[1], proba.shape[1]))
    if habits is not None:
        fit = habits.reindex(index=chances.columns, columns=proba.columns).fillna(1).to_numpy(float)
    fit = fit * np.where(_allowed(chances.columns.tolist(), proba.columns, scenario), 1, _UNLISTED)
    return _like(proba, _normalised(proba.to_numpy() * (chances.to_numpy() @ fit)))


def consult(
    proba: pd.DataFrame, chances: pd.DataFrame, specialists: Mapping[str, Any], windows: pd.DataFrame
) -> pd.DataFrame:
    """Let each context's own model share out the probability of its activities, as far as that context is likely."""
    result = proba.copy()
    for context, model in specialists.items():
        chance = chances.loc[:, chances.columns.str.casefold() == context.casefold()].sum(axis=1).to_numpy()
        rows, known = chance > _WORTH_ASKING, np.isin(model.classes_, proba.columns)
        if rows.any() and known.any():
            names, theirs = list(model.classes_[known]), model.predict_proba(windows[rows])[:, known] + 1e-9
            ours = proba.loc[rows, names].to_numpy()
            theirs *= ours.sum(axis=1, keepdims=True) / theirs.sum(axis=1, keepdims=True)
            result.loc[rows, names] += chance[rows, None] * (theirs - ours)
    return _like(proba, _normalised(result.to_numpy().clip(0)))


def limit_to_rooms(proba: pd.DataFrame, rooms: np.ndarray, scenario: Scenario) -> pd.DataFrame:
    """Rule out what the scenario does not list for the room. A row with next to nothing left becomes all zero."""
    names, codes = np.unique(rooms.astype(str), return_inverse=True)
    left = proba.to_numpy() * _allowed(names.tolist(), proba.columns, scenario)[codes]
    return _like(proba, _normalised(left) * (left.sum(axis=1, keepdims=True) > 0.01))


def likely_private(chances: pd.DataFrame, scenario: Scenario) -> np.ndarray:
    """In doubt, time is private: it takes less than an even chance."""
    private = np.array([scenario.plan(context).private for context in chances.columns], bool)
    wins = private[chances.to_numpy().argmax(axis=1)]
    return wins | (chances.to_numpy() @ private >= _PRIVATE_FROM)


def _allowed(places: list[str], activities: pd.Index, scenario: Scenario) -> np.ndarray:
    listed = (scenario.plan(place).activities for place in places)
    allowed = [[not names or activity in names for activity in activities.tolist()] for names in listed]
    return np.array(allowed, bool).reshape(len(places), len(activities))


def _normalised(weights: np.ndarray) -> np.ndarray:
    return weights / weights.sum(axis=1, keepdims=True).clip(1e-30)


def _like(table: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
    """The sums are done on arrays: on the few rows of a live batch, pandas' own would cost more than the model."""
    return pd.DataFrame(values, table.index, table.columns)
