"""Whether a person's new activity model should replace their champion."""

import json
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import instants
from daywell.core.errors import DaywellError
from daywell.core.files import read_json
from daywell.recognition.activity.evaluation import score_model
from daywell.recognition.activity.steps import population
from daywell.recognition.activity.steps.windows import extract_features
from daywell.recognition.features.table import column_sets
from daywell.steps.stored import Model
from daywell.storage.models import Card

_PROVENANCE_FILE = "provenance.json"
_VERSIONS = [extract_features.version, population.VERSION]


def provenance(fitted: pd.DataFrame, sources: np.ndarray) -> dict[str, str]:
    """The file by which a model can be judged later: when its trial's windows were, and what it learnt from.

    Other people's windows stand in it as fingerprints, which name nobody.
    """
    start, end = instants(fitted.start), instants(fitted.end)
    firsts = np.flatnonzero(np.append(True, start[1:] > end[:-1]))
    spans = np.column_stack([start[firsts], np.maximum.reduceat(end, firsts)])
    content = {"versions": _VERSIONS, "fitted_spans": spans.tolist(), "sources": np.unique(sources).tolist()}
    return {_PROVENANCE_FILE: json.dumps(content, separators=(",", ":"))}


def judge(
    card: Card,
    trial: Any,
    champion: Model | None,
    choice: pd.DataFrame,
    available: np.ndarray,
    choices: Collection[str],
) -> None:
    """Set the card's ``promote``, by macro-F1 on the windows of ``choice`` that neither model has fitted.

    There is no contest if the champion learnt from windows that are no longer ``available``, cannot read today's
    windows, or lacks an activity that the new model has learnt.
    """
    past = read_json(champion.folder / _PROVENANCE_FILE, {}) if champion else {}
    if champion is None or past.get("versions") != _VERSIONS or not np.isin(past["sources"], available).all():
        return
    if not set(column_sets([champion.card.params["features"]])) <= set(column_sets(choices)):
        return
    try:
        holder = champion.load(population.TRIAL_FILE)
    except DaywellError:  # It holds an estimator of the user's that params.yaml names no more.
        return
    for first, last in past["fitted_spans"] if holder.learns else ():
        choice = choice[(instants(choice.end) <= first) | (instants(choice.start) >= last)]
    if choice.empty or (trial.learns and not set(trial.classes_) <= set(holder.classes_)):
        return
    new, old = (score_model(model, choice)["macro_f1"] for model in (trial, holder))
    card.metrics |= {"choice_macro_f1": new, "champion_choice_macro_f1": old}
    card.promote = new >= old
