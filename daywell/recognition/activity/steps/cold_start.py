"""Activities without labels: the fuzzy rules, and the map that learns from them (Winkley and Jiang, section 5)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from daywell.params.activity import ActivityParams, FeatureParams
from daywell.recognition.activity.labelling import UNKNOWN
from daywell.recognition.activity.steps.population import settings
from daywell.recognition.features.table import from_epochs
from daywell.steps.stored import Parts
from daywell.storage.models import Card


def cold_start_days(params: ActivityParams, windows: Parts, *, epochs: bool) -> list[str]:
    """The earliest days that hold enough windows for ``cda``, so that later days cause no training.

    None while the rules themselves serve.
    """
    days, missing = [], params.fuzzy.handover_windows
    for day in windows.names if params.system.classifier == "cda" else ():
        if from_epochs(windows.columns(day)) == epochs:
            days.append(day)
            if (missing := missing - windows.header(day).rows) <= 0:
                return days
    return []


def cold_start(params: ActivityParams, features: FeatureParams, days: Sequence[pd.DataFrame]) -> tuple[Card, Any]:
    """The rules, or the map that has learnt from their labels of these days' windows."""
    from daywell.recognition.activity.catalogue import build_model

    serving = params if days else _rules(params)
    card, rules = (
        Card(name=serving.name, params=settings(features, serving)),
        build_model(_rules(params)).fit(pd.DataFrame()),
    )
    if not days:
        return card, rules
    windows, labels = pd.concat(days, ignore_index=True), np.concatenate(list(map(rules.predict, days)))
    known = labels != UNKNOWN
    return card, build_model(params).fit(windows[known], labels[known]) if len(set(labels[known])) > 1 else rules


def _rules(params: ActivityParams) -> ActivityParams:
    if params.system.classifier == "fuzzy_rules":
        return params
    return ActivityParams(model="fuzzy_hmm", fuzzy=params.fuzzy)
