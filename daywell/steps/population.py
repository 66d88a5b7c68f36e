"""The population's activity models: one for each set of sensors that somebody wears."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import pyarrow.parquet as pq

from daywell.activity.evaluation import FIT, split_by_time
from daywell.activity.personalising import fit_pooled
from daywell.features.table import stream_of
from daywell.steps.windows import labelled_key, labelled_windows, windowed_streams
from daywell.storage.files import digest, keep_only
from daywell.storage.models import MODEL_FILE, Card, StoredModel, store_model
from daywell.storage.partitions import Partitions
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1
FAMILY = "activity"
TRIAL_FILE = "trial.skops"
"""The same model fitted without the held-out windows. Every score and comparison uses this one."""


@dataclass(frozen=True)
class Wearer:
    streams: tuple[str, ...]
    labelled_streams: tuple[str, ...]
    labelled_key: str


def describe_wearer(study: Study, person: str) -> Wearer:
    key, labelled = labelled_key(study, person), set()
    if key:
        names = pq.read_schema(study.derived(person, "labelled").path("windows")).names
        labelled = {stream_of(name) for name in names if ":" in name}
    return Wearer(tuple(windowed_streams(Recordings(study, person))), tuple(sorted(labelled)), key)


def fit_populations(study: Study, wearers: Mapping[str, Wearer]) -> dict[str, StoredModel]:
    """The population's model for each person whose sensors anybody has labelled."""
    folder, models = study.models / "population" / FAMILY, {}
    for streams in {wearer.streams for wearer in wearers.values()}:
        teachers = {
            person: wearer.labelled_key
            for person, wearer in sorted(wearers.items())
            if set(streams) & set(wearer.labelled_streams)
        }
        shared = sorted(set(streams) & {name for person in teachers for name in wearers[person].labelled_streams})
        key = digest(VERSION, study.params.activity, study.params.features, shared, teachers)
        model = StoredModel(folder / key)
        if teachers and (model.exists() or _fit(study, key, shared, list(teachers))):
            models[streams] = model
    keep_only(folder, {model.folder.name for model in models.values()})
    keep_only(_pools(study).folder, {f"{model.folder.name}.parquet" for model in models.values()})
    return {person: models[wearer.streams] for person, wearer in wearers.items() if wearer.streams in models}


def pool(study: Study, population: StoredModel) -> pd.DataFrame:
    """The sample of everyone's labelled windows behind a population's model, with ``person`` and ``part``."""
    return _pools(study).read(population.card.key)


def _pools(study: Study) -> Partitions:
    return Partitions(study.models / "population" / "windows")


def _fit(study: Study, key: str, streams: list[str], teachers: list[str]) -> bool:
    params = study.params.activity
    share = max(1, params.population_windows // len(teachers))
    windows = pd.concat([_sample(study, person, streams, share) for person in teachers], ignore_index=True)
    if windows.activity[windows.part == FIT].nunique() < 2:
        return False
    nobody = windows[:0]
    files = {
        MODEL_FILE: fit_pooled(nobody, windows, params),
        TRIAL_FILE: fit_pooled(nobody, windows[windows.part == FIT], params),
    }
    card = Card(
        family=FAMILY,
        person="",
        key=key,
        name="population",
        params={**params.model_dump(), **study.params.features.model_dump(), "streams": streams},
        metrics={"people": len(teachers), "windows": len(windows)},
    )
    _pools(study).write(key, key, windows)
    store_model(study.models / "population" / FAMILY / key, card, files)
    return True


def _sample(study: Study, person: str, streams: list[str], size: int) -> pd.DataFrame:
    """At most about ``size`` of a person's windows, with room for each of their activities."""
    windows = labelled_windows(study, person)
    columns = [name for name in windows.columns if ":" in name and stream_of(name) in streams]
    windows = windows.dropna(subset=columns, how="all")[["start", "end", "activity", *columns]].copy()
    windows = windows.assign(person=person, part=split_by_time(windows, windows.activity.to_numpy()))
    shuffled = windows.sample(frac=1, random_state=study.params.activity.random_state)
    turn = shuffled.groupby("activity").cumcount()
    chosen = turn.sort_values(kind="stable").index[: max(size, windows.activity.nunique())]
    return windows.loc[chosen.sort_values()]
