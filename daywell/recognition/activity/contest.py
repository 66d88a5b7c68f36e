"""The one contest by which a person's new model, of any family that learns from labels, replaces their champion."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import instants
from daywell.core.errors import DaywellError
from daywell.core.files import read_json
from daywell.core.spans import spans, touching, union
from daywell.recognition.activity.evaluation import scores
from daywell.steps.stored import Model
from daywell.storage.models import TRIAL_FILE, Card

_PROVENANCE_FILE = "provenance.json"


@dataclass(frozen=True)
class Entry:
    """A new model as it enters the contest. Tables of examples have ``start`` and ``end``."""

    trial: Any
    """The model fitted on ``fitted`` alone."""
    fitted: pd.DataFrame
    sources: np.ndarray
    """A fingerprint of each thing that the final model learnt from. They name nobody."""
    versions: Sequence[int]
    """Of the code that makes its examples. Models of other versions cannot be compared."""

    def files(self) -> dict[str, Any]:
        """What is stored with the model, so that it can defend its alias later."""
        fitted = union(spans(instants(self.fitted.start), instants(self.fitted.end))).to_numpy().tolist()
        past = {"versions": list(self.versions), "fitted_spans": fitted, "sources": np.unique(self.sources).tolist()}
        return {TRIAL_FILE: self.trial, _PROVENANCE_FILE: json.dumps(past, separators=(",", ":"))}


def judge(
    card: Card,
    entry: Entry,
    champion: Model | None,
    choice: pd.DataFrame,
    truth: np.ndarray,
    *,
    available: np.ndarray | None = None,
    fit_to_serve: Callable[[Card], bool] = lambda _: True,
    metric: str = "macro_f1",
) -> None:
    """Set the card's ``promote``, by the two trial models' scores on the rows of ``choice`` that neither has fitted.

    There is no contest if the champion learnt from something that is no longer ``available`` (by default, among the
    entry's sources), is not ``fit_to_serve`` today, or lacks a label that the new model has learnt.
    """
    past = read_json(champion.folder / _PROVENANCE_FILE, {}) if champion else {}
    if champion is None or past.get("versions") != list(entry.versions) or not fit_to_serve(champion.card):
        return
    if not np.isin(past["sources"], entry.sources if available is None else available).all():
        return
    try:
        holder = champion.load(TRIAL_FILE)
    except DaywellError:  # It holds an estimator of the user's that params.yaml names no more.
        return
    if _learns(holder):
        fitted = spans(*np.reshape(past["fitted_spans"], (-1, 2)).T)
        unseen = ~touching(fitted, instants(choice.start), instants(choice.end))
        choice, truth = choice[unseen], truth[unseen]
    if choice.empty or (_learns(entry.trial) and not set(entry.trial.classes_) <= set(holder.classes_)):
        return
    new, old = (scores(truth, model.predict(choice))[metric] for model in (entry.trial, holder))
    card.metrics |= {f"choice_{metric}": new, f"champion_choice_{metric}": old}
    card.promote = new >= old


def _learns(model: Any) -> bool:
    return getattr(model, "learns", True)
