"""A person's model learns from everyone, with their own windows weighted up."""

import numpy as np
import pandas as pd

from daywell.params.activity import ActivityParams
from daywell.recognition.activity.catalogue import build_model
from daywell.recognition.activity.labelling import bout_lengths
from daywell.recognition.activity.model import ActivityModel
from daywell.recognition.features.sampling import even_sample

_MOST_WEIGHT = 20.0
"""Of one own window against another person's: a minute of labels must not outvote everything."""


def fit_pooled(own: pd.DataFrame, others: pd.DataFrame, params: ActivityParams) -> ActivityModel:
    """Both tables hold labelled windows, with their ``activity``. Either may be empty."""
    own = sample_windows(own, params.population_windows, params.random_state).assign(person="") if len(own) else own
    windows = pd.concat([_with_bouts(table) for table in (own, others) if len(table)], ignore_index=True)
    weight = np.ones(len(windows))
    if len(own):
        weight[: len(own)] = np.clip(
            params.own_share / (1 - params.own_share) * len(others) / len(own), 1, _MOST_WEIGHT
        )
    return build_model(params).fit(windows, windows.activity, sample_weight=weight / weight.mean())


def sample_windows(windows: pd.DataFrame, size: int, random_state: int) -> pd.DataFrame:
    """At most ``size`` of one person's labelled windows, each with the length of the bout that it came from."""
    return _with_bouts(windows).iloc[even_sample(windows.activity.to_numpy(str), size, random_state)]


def _with_bouts(windows: pd.DataFrame) -> pd.DataFrame:
    if "bout_windows" in windows:
        return windows
    return windows.copy().assign(bout_windows=bout_lengths(windows, windows.activity.to_numpy(str)))
