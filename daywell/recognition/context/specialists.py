"""Activity models for single contexts (Xu, section 2.6): fewer activities, features and sensors."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from daywell.params.activity import ActivityParams
from daywell.params.scenarios import ContextPlan
from daywell.recognition.activity.personalising import fit_pooled
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.sensors import with_sensors


class Specialists(BaseEstimator):
    """A fitted activity model for each context that has its own."""

    def __init__(self, models: Mapping[str, Any]) -> None:
        self.models = models

    @property
    def classes_(self) -> np.ndarray:
        return np.unique([name for model in self.models.values() for name in model.classes_])

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        """Label a window table that has a ``context`` column. Other contexts are ``unknown``."""
        activity = np.full(len(X), UNKNOWN, object)
        for context, model in self.models.items():
            if (rows := (X.context.str.casefold() == context.casefold()).to_numpy()).any():
                activity[rows] = model.predict(X[rows])
        return activity


def fit_specialist(plan: ContextPlan, own: pd.DataFrame, others: pd.DataFrame, params: ActivityParams) -> Any:
    """From windows of the plan's activities, wherever they were labelled. ``None`` with fewer than two of them."""
    tables = [_narrowed(table, plan.activities, plan.sensors) for table in (own, others)]
    if len({*tables[0].activity, *tables[1].activity}) < 2:
        return None
    return fit_pooled(tables[0], tables[1], plan.applied_to(params))


def _narrowed(windows: pd.DataFrame, activities: Collection[str], sensors: Collection[str]) -> pd.DataFrame:
    if activities:
        windows = windows[windows.activity.isin(activities)]
    return with_sensors(windows, sensors) if sensors else windows
