"""The population's activity models: one for each set of sensors that somebody wears."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from daywell.core.files import digest
from daywell.params import Params
from daywell.params.activity import ActivityParams, FeatureParams
from daywell.params.fuzzy import FuzzyParams
from daywell.recognition.activity.evaluation import FIT, split_by_time
from daywell.recognition.activity.labelling import bout_lengths, fingerprints
from daywell.recognition.activity.steps.windows import labelled_of
from daywell.recognition.features.table import feature_columns, stream_of
from daywell.steps.declaring import training
from daywell.steps.reads import (
    Cohort,
    cohort,
)
from daywell.steps.writes import SharedModels, Trained
from daywell.storage.data_sets import LABELLED, POPULATION_MODELS, POPULATION_SOURCES, POPULATION_WINDOWS, WEARER
from daywell.storage.models import MODEL_FILE, TRIAL_FILE, Card

VERSION = 3

_LEAST_SHARE = 100
"""Windows of each person in the sample. It limits how many people a model learns from, and so its cost."""


class _Plan(NamedTuple):
    streams: list[str]
    epochs: bool
    people: list[str]
    """Those whose labels it learns from."""


def used_params(params: Params, _person: str = "") -> ActivityParams:
    """The activity parameters, without the fuzzy rules where the model does not read them."""
    activity = params.activity
    return activity if activity.system.features == "vitals" else activity.model_copy(update={"fuzzy": FuzzyParams()})


def settings(features: FeatureParams, params: ActivityParams) -> dict[str, Any]:
    """The parameters that a training reads, as they are logged."""
    unused = set() if params.system.features == "vitals" else {"fuzzy"}
    return params.model_dump(exclude=unused) | params.system._asdict() | features.model_dump()


def population_name(streams: Iterable[str]) -> str:
    """Streams have users' names, which need not be fit for a folder."""
    return digest(list(streams))


def _plans(wearers: Cohort, used_params: ActivityParams) -> dict[str, _Plan]:
    """A model for each set of streams of which anybody has labelled one. Rules need none."""
    if used_params.system.classifier == "fuzzy_rules":
        return {}
    # An order that no newcomer upsets: in a large cohort, most people's new labels leave the population's model be.
    rows = [(person, row) for person in sorted(wearers, key=digest) for row in wearers[person].read_all().itertuples()]
    plans = {}
    for streams, epochs in {(tuple(row.streams), row.epochs) for _, row in rows}:
        known = {person: set(streams) & set(row.labelled_streams) for person, row in rows if row.epochs == epochs}
        able = sorted(filter(known.get, known), key=lambda person: -len(known[person]))
        if people := sorted(able[: used_params.population_windows // _LEAST_SHARE]):
            shared = sorted({stream for person in people for stream in known[person]})
            plans[population_name(streams)] = _Plan(shared, epochs, people)
    return plans


@training(
    version=VERSION,
    whole_study=True,
    parts=_plans,
    reads={"wearers": cohort(WEARER), "labelled": cohort(LABELLED, lambda plan: dict.fromkeys(plan.people))},
    params=[used_params, "features"],
    plugins=True,
    writes=[SharedModels(POPULATION_MODELS), POPULATION_WINDOWS, POPULATION_SOURCES],
)
def fit_populations(
    plan: _Plan, labelled: Cohort, used_params: ActivityParams, features: FeatureParams
) -> tuple[Trained, pd.DataFrame, pd.DataFrame] | tuple[None, None, None]:
    """A model from a sample of everyone's labelled windows, for each set of sensors that somebody wears."""
    from daywell.recognition.activity.personalising import fit_pooled, sample_windows

    params, samples, sources = used_params, [], []
    for person in plan.people:
        windows = split_windows(labelled_of(labelled[person], epochs=plan.epochs), person)
        sources.append(windows.source.to_numpy())
        windows = with_streams(windows, plan.streams)
        samples.append(sample_windows(windows, params.population_windows // len(plan.people), params.random_state))
    windows = pd.concat(samples, ignore_index=True)
    if not (windows.part == FIT).any():
        return None, None, None
    files = {
        MODEL_FILE: fit_pooled(windows[:0], windows, params),
        TRIAL_FILE: fit_pooled(windows[:0], windows[windows.part == FIT], params),
    }
    card = Card(
        name=f"{params.name}-population",
        params=settings(features, params) | {"streams": plan.streams},
        metrics={"people": len(plan.people), "windows": len(windows)},
    )
    return Trained(card, files), windows, pd.DataFrame({"source": np.concatenate(sources)})


def split_windows(windows: pd.DataFrame, person: str) -> pd.DataFrame:
    """A person's labelled windows, with ``person``, ``part``, ``bout_windows`` and their ``source``."""
    activity = windows.activity.to_numpy(str)
    return windows.copy().assign(
        person=person,
        part=split_by_time(windows, activity),
        bout_windows=bout_lengths(windows, activity),
        source=fingerprints(windows),
    )


def with_streams(windows: pd.DataFrame, streams: Collection[str]) -> pd.DataFrame:
    """Only these sensors' columns, and only the windows that have any of them."""
    kept = windows.drop(columns=[name for name in feature_columns(windows) if stream_of(name) not in streams])
    return kept.dropna(subset=feature_columns(kept), how="all")
