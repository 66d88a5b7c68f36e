"""Predictions, contexts and rooms to the ``activities`` table."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND
from daywell.core.columns import Columns, distinct
from daywell.core.spans import as_spans, covering, joined, middles, span_columns, touching, union, value_at, without
from daywell.params.scenarios import Scenario
from daywell.recognition.activity.labelling import bouts
from daywell.recognition.activity.steps.activities import champion_for
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.steps.contexts import probabilities
from daywell.recognition.context.steps.guidance import Guidance
from daywell.recognition.features.table import from_epochs
from daywell.steps.declaring import Each, scenario, step
from daywell.steps.reads import (
    champions,
    last,
    same_day,
    whole,
)
from daywell.steps.stored import Model, Parts
from daywell.storage.data_sets import (
    ACTIVITY_MODELS,
    COMMITTEES,
    CONTEXTS,
    HABITS,
    HOME_ACTIVITIES,
    PREDICTIONS,
    PRIVATE,
    SPECIALISTS,
    WEARER,
    WINDOWS,
)
from daywell.storage.tables import ACTIVITIES

_SLIVER = 5 * SECOND


@step(
    version=4,
    parts=Each(PREDICTIONS, HOME_ACTIVITIES, CONTEXTS),
    reads={
        "predictions": same_day(PREDICTIONS),
        "at_home": same_day(HOME_ACTIVITIES).as_columns(),
        "contexts": same_day(CONTEXTS).as_columns(),
        "private": same_day(PRIVATE).as_columns(),
        "windows": last(1, WINDOWS),
        "wearer": whole(WEARER),
        "habits": whole(HABITS),
        "models": {one.kinds[0]: champions(one) for one in (ACTIVITY_MODELS, COMMITTEES, SPECIALISTS)},
    },
    params=[scenario, "context.guidance"],
    plugins=True,
    writes=[ACTIVITIES],
)
def join_bouts(
    part: str,
    predictions: pd.DataFrame | None,
    at_home: Columns | None,
    contexts: Columns | None,
    private: Columns | None,
    windows: Parts,
    wearer: Parts,
    habits: Parts,
    models: Mapping[str, Mapping[str, Model]],
    scenario: Scenario,
    guidance: bool,
) -> Columns:
    """A row for each stretch of one activity in one context. Private time has no row.

    Where only the context is known, ``activity`` is null.
    """
    hidden, labelled = private or span_columns(), at_home
    if predictions is not None and len(predictions):
        if contexts and guidance:
            columns = windows.columns(part)
            champion, epochs = champion_for(columns, wearer, models["activity"]), from_epochs(columns)
            # Contexts' own models read the windows of the person's main model.
            specialists = models["guided"].get("guided") if champion is models["activity"].get("activity") else None
            guide = Guidance(scenario, habits, champion, models["context"].get("context"), specialists, epochs)
            predictions = _guided(guide, predictions, contexts.frame(), lambda: windows.read(part))
        labelled = Columns.of(predictions[list(HOME_ACTIVITIES.columns)])
    tables = [] if labelled is None else _activity_bouts(labelled, contexts, hidden)
    if contexts is not None:
        rest = without(joined(contexts[~contexts.private], "context"), union(hidden, *tables))
        tables.append(rest[rest.end - rest.start >= _SLIVER] if tables else rest)
    rows = Columns.concat([span_columns(), *tables])
    return rows[np.argsort(rows.start, kind="stable")]


def _guided(
    guidance: Guidance, predictions: pd.DataFrame, contexts: pd.DataFrame, windows: Callable[[], pd.DataFrame]
) -> pd.DataFrame:
    times = middles(as_spans(predictions[["start", "end"]]))
    chances = probabilities(contexts).reindex(covering(contexts, times)).reset_index(drop=True)
    chances, rooms = chances.fillna({UNKNOWN: 1.0}).fillna(0.0), value_at(contexts, "room", times)
    return guidance.guided(predictions, chances, rooms, windows)


def _activity_bouts(windows: Columns, contexts: Columns | None, hidden: Columns) -> list[Columns]:
    if (windows := windows[~touching(hidden, windows.start, windows.end)]).empty:
        return []
    context = value_at(contexts or span_columns(context=""), "context", middles(windows), UNKNOWN)
    pairs, codes = distinct(windows.activity, context)
    rows = bouts(windows, codes, windows.confidence)
    activity, context = np.array(pairs, object)[rows.activity].T
    return [rows.assign(activity=activity, context=context, model_version=windows.model_version[0])]
