"""Activities without labels: the built-in model, or Winkley and Jiang's rules and the map that learns from them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from daywell.params.activity import ActivityParams, FeatureParams
from daywell.recognition.activity.built_in.placements import placement_of
from daywell.recognition.activity.labelling import UNKNOWN
from daywell.recognition.activity.steps.population import settings
from daywell.recognition.features.table import from_epochs
from daywell.steps.recordings import SignalDays
from daywell.steps.stored import Parts
from daywell.storage.models import Card

BUILT_IN = "built-in"


def built_in_placements(params: ActivityParams, accelerometers: SignalDays, windows: Parts) -> dict[str, str]:
    """Where each accelerometer with three axes is worn. Empty where the study chose the rules."""
    if params.system.classifier in ("fuzzy_rules", "cda"):
        return {}
    return {
        stream: placement_of(accelerometers.placement(stream) or accelerometers.sensor_of(stream))
        for stream in accelerometers.streams()
        if any(f"{stream}:invariant:spread0" in windows.columns(day) for day in windows.names)
    }


def built_in(placements: Mapping[str, str], features: FeatureParams) -> tuple[Card, Any]:
    from daywell.recognition.activity.built_in.model import BuiltInModel

    params = {"features": "invariant", "upright": True, "placements": dict(placements), **features.model_dump()}
    return Card(name=BUILT_IN, params=params), BuiltInModel(dict(placements)).fit()


def with_built_in(
    model: Any,
    card: Card,
    labelled: pd.DataFrame,
    placements: Mapping[str, str],
    params: ActivityParams,
    features: FeatureParams,
) -> Any:
    """While there are few labels, the built-in model helps to tell the gait, and names what they do not show."""
    from daywell.recognition.activity.built_in.completing import completed

    minutes = len(labelled) * features.window_length_s * (1 - features.overlap) / 60
    if not placements or params.name != "default" or minutes >= params.built_in_until_minutes:
        return model
    card.params = card.params | {"upright": True, "placements": dict(placements)}
    return completed(model, built_in(placements, features)[1], labelled)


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
