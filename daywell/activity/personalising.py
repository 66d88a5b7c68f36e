"""A person's model learns from everyone, with their own windows weighted up."""

import numpy as np
import pandas as pd

from daywell.activity.catalogue import build_model
from daywell.activity.model import ActivityModel
from daywell.params.activity import ActivityParams


def fit_pooled(own: pd.DataFrame, others: pd.DataFrame, params: ActivityParams) -> ActivityModel:
    """Both tables hold labelled windows, with their ``activity``. Either may be empty."""
    windows = pd.concat([table for table in (own, others) if len(table)], ignore_index=True)
    weight = np.ones(len(windows))
    if len(own) and len(others):
        weight[: len(own)] = max(1.0, params.own_share / (1 - params.own_share) * len(others) / len(own))
    return build_model(params).fit(windows, windows.activity, sample_weight=weight / weight.mean())
