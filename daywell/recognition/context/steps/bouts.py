"""Predictions, contexts and rooms to the ``activities`` table."""

from collections.abc import Callable, Mapping

import pandas as pd

from daywell.core.clock import SECOND, timestamps
from daywell.core.spans import as_spans, covering, joined, middles, spans, touching, union, value_at, without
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
        "at_home": same_day(HOME_ACTIVITIES),
        "contexts": same_day(CONTEXTS),
        "private": same_day(PRIVATE),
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
    at_home: pd.DataFrame | None,
    contexts: pd.DataFrame | None,
    private: pd.DataFrame | None,
    windows: Parts,
    wearer: Parts,
    habits: Parts,
    models: Mapping[str, Mapping[str, Model]],
    scenario: Scenario,
    guidance: bool,
) -> pd.DataFrame:
    """A row for each stretch of one activity in one context. Private time has no row.

    Where only the context is known, ``activity`` is null.
    """
    hidden, labelled = spans() if private is None else private, None
    if predictions is not None and len(predictions):
        labelled = predictions
        if contexts is not None and len(contexts) and guidance:
            columns = windows.columns(part)
            champion, epochs = champion_for(columns, wearer, models["activity"]), from_epochs(columns)
            # Contexts' own models read the windows of the person's main model.
            specialists = models["guided"].get("guided") if champion is models["activity"].get("activity") else None
            guide = Guidance(scenario, habits, champion, models["context"].get("context"), specialists, epochs)
            labelled = _guided(guide, predictions, contexts, lambda: windows.read(part))
    elif at_home is not None:
        labelled = _with_timestamps(at_home)
    tables = [] if labelled is None else _activity_bouts(labelled, contexts, hidden)
    if contexts is not None:
        rest = without(joined(contexts[~contexts.private], "context"), union(hidden, *tables))
        tables.append(rest[rest.end - rest.start >= _SLIVER] if tables else rest)
    if not (tables := [table for table in tables if len(table)]):
        return pd.DataFrame()
    return _with_timestamps(pd.concat(tables).sort_values("start", ignore_index=True))


def _guided(
    guidance: Guidance, predictions: pd.DataFrame, contexts: pd.DataFrame, windows: Callable[[], pd.DataFrame]
) -> pd.DataFrame:
    times = middles(as_spans(predictions[["start", "end"]]))
    chances = probabilities(contexts).reindex(covering(contexts, times)).reset_index(drop=True)
    chances, rooms = chances.fillna({UNKNOWN: 1.0}).fillna(0.0), value_at(contexts, "room", times)
    return guidance.guided(predictions, chances, rooms, windows)


def _activity_bouts(windows: pd.DataFrame, contexts: pd.DataFrame | None, hidden: pd.DataFrame) -> list[pd.DataFrame]:
    times = as_spans(windows[["start", "end"]])
    public = ~touching(hidden, times.start.to_numpy(), times.end.to_numpy())
    if not public.any():
        return []
    windows, times = windows[public], times[public]
    context = UNKNOWN if contexts is None else value_at(contexts, "context", middles(times), UNKNOWN)
    codes, pairs = pd.MultiIndex.from_frame(windows[["activity"]].assign(context=context)).factorize()
    rows = as_spans(bouts(windows, codes, windows.confidence.to_numpy()))
    activity, context = (pairs.get_level_values(level)[rows.activity] for level in (0, 1))
    return [rows.assign(activity=activity, context=context, model_version=windows.model_version.iloc[0])]


def _with_timestamps(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=timestamps(rows.start.to_numpy()), end=timestamps(rows.end.to_numpy()))
