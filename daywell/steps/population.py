"""The population's activity models: one for each set of sensors that somebody wears."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from daywell.activity.evaluation import FIT, split_by_time
from daywell.activity.labelling import bout_lengths, fingerprints
from daywell.features.table import feature_columns, stream_of
from daywell.params.activity import ActivityParams
from daywell.steps.windows import activity_key, feature_choices, labelled_windows, windowed_streams
from daywell.storage.files import digest, keep_only
from daywell.storage.models import MODEL_FILE, Card, StoredModel, store_model
from daywell.storage.partitions import Partitions
from daywell.storage.plugins import admit_plugins, plugin_key
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 3
FAMILY = "activity"
TRIAL_FILE = "trial.skops"
"""The same model fitted without the held-out windows. Every score and comparison uses this one."""

_LEAST_SHARE = 100
"""Windows of each person in the sample. It limits how many people a model learns from, and so its cost."""


@dataclass(frozen=True)
class Wearer:
    streams: tuple[str, ...]
    labelled_streams: tuple[str, ...]
    labelled_key: str


def describe_wearer(study: Study, person: str) -> Wearer:
    key, labelled = activity_key(study, person), set()
    if key:
        names = pq.read_schema(study.derived(person, "labelled").path("windows")).names
        labelled = {stream_of(name) for name in names if ":" in name}
    streams = windowed_streams(Recordings(study, person), feature_choices(study))
    return Wearer(tuple(streams), tuple(sorted(labelled)), key)


def settings(study: Study, params: ActivityParams) -> dict[str, Any]:
    """The parameters that a training reads, as they are logged."""
    unused = set() if params.system.features == "vitals" else {"fuzzy"}
    return params.model_dump(exclude=unused) | params.system._asdict() | study.params.features.model_dump()


def fit_populations(study: Study, wearers: Mapping[str, Wearer]) -> dict[str, StoredModel]:
    """The population's model for each person whose sensors anybody has labelled. Rules need none."""
    params, folder, models = study.params.activity, study.models / "population" / FAMILY, {}
    # An order that no newcomer upsets: in a large cohort, most people's new labels leave the population's model be.
    labellers = sorted((person for person, wearer in wearers.items() if wearer.labelled_key), key=digest)
    for streams in {wearer.streams for wearer in wearers.values()} if params.system.classifier != "fuzzy_rules" else ():
        able = [person for person in labellers if set(streams) & set(wearers[person].labelled_streams)]
        able.sort(key=lambda person: len(set(streams) - set(wearers[person].labelled_streams)))
        teachers = {
            person: wearers[person].labelled_key for person in sorted(able[: params.population_windows // _LEAST_SHARE])
        }
        shared = sorted(set(streams) & {name for person in teachers for name in wearers[person].labelled_streams})
        key = digest(VERSION, settings(study, params), plugin_key(study.root, params), shared, teachers)
        model = StoredModel(folder / key)
        if teachers and (model.exists() or _fit(study, key, shared, list(teachers))):
            models[streams] = model
    keys = {model.folder.name for model in models.values()}
    keep_only(folder, keys)
    for store in (_pools(study), _sources(study)):
        keep_only(store.folder, {store.path(key).name for key in keys})
    return {person: models[wearer.streams] for person, wearer in wearers.items() if wearer.streams in models}


def pool(study: Study, population: StoredModel) -> pd.DataFrame:
    """The sample of everyone's labelled windows behind a population's model, with ``person`` and ``part``."""
    return _pools(study).read(population.card.key)


def available_sources(study: Study, population: StoredModel) -> np.ndarray:
    """The fingerprints of all the labelled windows from which that sample was drawn."""
    return _sources(study).read(population.card.key).source.to_numpy()


def split_windows(study: Study, person: str) -> pd.DataFrame:
    """A person's windows that have an activity, with ``person``, ``part``, ``bout_windows`` and their ``source``."""
    windows = labelled_windows(study, person).drop(columns="context").copy()
    activity = windows.activity.to_numpy(str)
    return windows.assign(
        person=person,
        part=split_by_time(windows, activity),
        bout_windows=bout_lengths(windows, activity),
        source=fingerprints(windows),
    )


def with_streams(windows: pd.DataFrame, streams: Collection[str]) -> pd.DataFrame:
    """Only these sensors' columns, and only the windows that have any of them."""
    kept = windows.drop(columns=[name for name in feature_columns(windows) if stream_of(name) not in streams])
    return kept.dropna(subset=feature_columns(kept), how="all")


def _pools(study: Study) -> Partitions:
    return Partitions(study.models / "population" / "windows")


def _sources(study: Study) -> Partitions:
    return Partitions(study.models / "population" / "sources")


def _fit(study: Study, key: str, streams: list[str], teachers: list[str]) -> bool:
    from daywell.activity.personalising import fit_pooled, sample_windows

    params, samples, sources = study.params.activity, [], []
    for person in teachers:
        windows = split_windows(study, person)
        sources.append(windows.source.to_numpy())
        windows = with_streams(windows, streams)
        samples.append(sample_windows(windows, params.population_windows // len(teachers), params.random_state))
    windows = pd.concat(samples, ignore_index=True)
    if not (windows.part == FIT).any():
        return False
    admit_plugins(study.root, params)
    files = {
        MODEL_FILE: fit_pooled(windows[:0], windows, params),
        TRIAL_FILE: fit_pooled(windows[:0], windows[windows.part == FIT], params),
    }
    card = Card(
        family=FAMILY,
        person="",
        key=key,
        name=f"{params.name}-population",
        params=settings(study, params) | {"streams": streams},
        metrics={"people": len(teachers), "windows": len(windows)},
    )
    _pools(study).write(key, key, windows)
    _sources(study).write(key, key, pd.DataFrame({"source": np.concatenate(sources)}))
    store_model(study.models / "population" / FAMILY / key, card, files)
    return True
