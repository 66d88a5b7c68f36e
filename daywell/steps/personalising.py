"""Each person's activity model: their own, the population's, or the rules where nobody has labels."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from daywell.activity.evaluation import CHOOSE, FIT, REPORT, confusion, score_model
from daywell.steps.cold_start import cold_start
from daywell.steps.population import FAMILY, TRIAL_FILE, available_sources, pool, split_windows
from daywell.steps.promotion import judge, provenance
from daywell.steps.windows import activity_key
from daywell.storage.files import digest
from daywell.storage.models import MODEL_FILE, StoredModel
from daywell.storage.plugins import admit_plugins
from daywell.study import Study

VERSION = 2
_CLEARLY = 0.1


class _Contender(NamedTuple):
    name: str
    trial: Any
    final: Callable[[], Any]
    """Only the one that is kept needs a fit on all windows."""


def personalise(study: Study, person: str, populations: Mapping[str, StoredModel]) -> StoredModel | None:
    """Train a candidate, unless the person's latest model was trained on just these inputs."""
    shelf, population = study.shelf(person, FAMILY), populations.get(person)
    start = None if population else cold_start(study, person)
    if (origin := population or start) is None:
        shelf.withdraw()
        return None
    card = origin.card.model_copy(update={"person": person, "metrics": {}})
    card.key = digest(VERSION, card.key, activity_key(study, person))
    if not shelf.needs_training(card.key):
        return None

    admit_plugins(study.root, study.params.activity)
    if not activity_key(study, person):
        return shelf.propose(card, {MODEL_FILE: origin.load()})
    own = split_windows(study, person)
    choice, unseen, used = own[own.part == CHOOSE], own[own.part == REPORT], own.source.to_numpy()
    if population is None:
        contenders, available, used = [_Contender(card.name, origin.load(), origin.load)], used, used[:0]
    else:
        everyone = pool(study, population)
        contenders = _contenders(study, population, own, everyone[everyone.person != person])
        available = np.concatenate([used, available_sources(study, population)])
        used = np.concatenate([used, everyone.source])
    kept = contenders[0]
    card.name, card.metrics = kept.name, score_model(kept.trial, unseen)
    card.details = {"passed_over": {each.name: score_model(each.trial, unseen) for each in contenders[1:]}}
    judge(study, card, kept.trial, shelf.champion, choice, available)
    files = {
        MODEL_FILE: kept.final(),
        TRIAL_FILE: kept.trial,
        "confusion_matrix.csv": confusion(unseen.activity.to_numpy(), kept.trial.predict(unseen)).to_csv(),
    }
    return shelf.propose(card, files | provenance(own[own.part == FIT], used))


def _contenders(study: Study, population: StoredModel, own: pd.DataFrame, others: pd.DataFrame) -> list[_Contender]:
    """The models that were tried for the person, with the one to keep first.

    The population's model wins a tie, but not without evidence, nor if it lacks one of the person's activities.
    A model of mostly their own windows bears another day's way of wearing worst, so it must win clearly.
    """
    from daywell.activity.personalising import fit_pooled, sample_windows

    params, choice = study.params.activity, own[own.part == CHOOSE]
    common = _Contender(population.card.name, population.load(TRIAL_FILE), population.load)
    if others.empty:
        return [common._replace(name=params.name)]

    def pooled(name: str, others: pd.DataFrame) -> _Contender:
        trial = fit_pooled(own[own.part == FIT], others, params)
        return _Contender(name, trial, lambda: fit_pooled(own, others, params))

    def merit(contender: _Contender) -> float:
        return score_model(contender.trial, choice)["macro_f1"]

    tried = [pooled(params.name, others), common]
    if choice.empty:
        return tried
    if set(own.activity) <= set(common.trial.classes_) and merit(common) >= merit(tried[0]):
        tried.reverse()
    if (bar := merit(tried[0]) + _CLEARLY) < 1:
        others = others[~others.activity.isin(_rivals(own[own.part == FIT], tried))]
        few = sample_windows(others, min(len(own), params.population_windows) // 4, params.random_state)
        apart = pooled(f"{params.name}-own", few)
        return [apart, *tried] if merit(apart) > bar else [*tried, apart]
    return tried


def _rivals(own: pd.DataFrame, tried: list[_Contender]) -> set[str]:
    """Other people's names for the person's activities: those that a model gives to a quarter of one of them."""
    rivals: set[str] = set()
    for contender in tried:
        shares = pd.crosstab(own.activity.to_numpy(), contender.trial.predict(own), normalize="index").max()
        rivals |= set(shares.index[shares > 0.25])
    return rivals - set(own.activity)


def tabulate_evaluation(study: Study, person: str) -> int:
    """A row for the champion, for a later version that lost to it, and for the model that the latest passed over."""
    shelf, rows = study.shelf(person, FAMILY), []
    champion, latest = shelf.champion, shelf.latest
    for model in filter(None, dict.fromkeys([champion, latest])):
        card, version = model.card, model.registration["version"]
        rows.append({"model": card.name, "champion": model == champion, "model_version": version, **card.metrics})
        if model == latest:
            passed_over = card.details.get("passed_over", {})
            rows += [{"model": name, "champion": False, **found} for name, found in passed_over.items() if found]
    table = pd.DataFrame(rows).assign(person=person)
    return study.result("evaluation", person).sync({"models": digest(rows)} if rows else {}, lambda _: table)
