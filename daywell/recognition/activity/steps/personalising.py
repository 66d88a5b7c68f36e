"""Each person's activity model: their own, the population's, or the built-in one where nobody has labels."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from daywell.params.activity import ActivityParams, FeatureParams
from daywell.recognition.activity.contest import Entry, judge
from daywell.recognition.activity.evaluation import CHOOSE, FIT, REPORT, confusion, score_model
from daywell.recognition.activity.steps.cold_start import (
    built_in,
    built_in_placements,
    cold_start,
    cold_start_days,
    with_built_in,
)
from daywell.recognition.activity.steps.population import VERSION, population_name, split_windows, used_params
from daywell.recognition.activity.steps.windows import FAMILY, extract_features, feature_choices, labelled_of
from daywell.recognition.features.table import column_sets
from daywell.steps.declaring import Once, step, training
from daywell.steps.reads import (
    champions,
    latest_versions,
    planned,
    same_part,
    whole,
)
from daywell.steps.recordings import SignalDays, Signals
from daywell.steps.stored import Model, Parts
from daywell.steps.writes import Trained
from daywell.storage.data_sets import (
    ACTIVITY_MODELS,
    LABELLED,
    POPULATION_MODELS,
    POPULATION_SOURCES,
    POPULATION_WINDOWS,
    WEARER,
    WINDOWS,
)
from daywell.storage.models import MODEL_FILE, TRIAL_FILE, Card
from daywell.storage.tables import EVALUATION

_CLEARLY = 0.1


class _Contender(NamedTuple):
    name: str
    trial: Any
    final: Callable[[], Any]
    """Only the one that is kept needs a fit on all windows."""


class _Plan(NamedTuple):
    params: ActivityParams
    epochs: bool
    population: list[str]
    """Its name, or nothing for someone who starts without labels."""
    first_days: list[str]
    placements: dict[str, str]
    """Of the accelerometers that the built-in model can read."""


def _plans(
    wearer: Parts,
    populations: Mapping[str, Model],
    accelerometers: SignalDays,
    windows: Parts,
    activity: ActivityParams,
    used_params: ActivityParams,
) -> dict[str, _Plan]:
    """Without a population, there is a model for whoever wears an accelerometer, and for all under the rules."""
    plans, chosen = {}, activity.system.classifier in ("fuzzy_rules", "cda")
    for row in wearer.read_all().itertuples():
        placements = {} if row.epochs else built_in_placements(activity, accelerometers, windows)
        if (name := population_name(row.streams)) in populations:
            plans[row.family] = _Plan(used_params, row.epochs, [name], [], placements)
        elif chosen or (accelerometers.days() and not row.epochs):
            days = cold_start_days(activity, windows, epochs=row.epochs)
            plans[row.family] = _Plan(activity, row.epochs, [], days, placements)
    return plans


@training(
    version=5,
    parts=_plans,
    reads={
        "wearer": whole(WEARER),
        "accelerometers": whole(Signals("accelerometer")),
        "labelled": whole(LABELLED),
        "windows": planned(WINDOWS, lambda plan: plan.first_days),
        "populations": planned(POPULATION_MODELS, lambda plan: plan.population),
        "pool": planned(POPULATION_WINDOWS, lambda plan: plan.population),
        "sources": planned(POPULATION_SOURCES, lambda plan: plan.population),
        "champion": same_part(ACTIVITY_MODELS),
    },
    params=["activity", used_params, "features", feature_choices],
    plugins=True,
    writes=[ACTIVITY_MODELS],
)
def personalise(
    person: str,
    plan: _Plan,
    labelled: Parts,
    windows: Parts,
    populations: Mapping[str, Model],
    pool: Parts,
    sources: Parts,
    champion: Model | None,
    features: FeatureParams,
    feature_choices: list[str],
) -> Trained:
    """The person's own model, the population's, or the built-in one where nobody has labels."""
    if population := next(iter(populations.values()), None):
        card, common = population.card.model_copy(update={"metrics": {}}), population.estimator
    elif plan.placements:
        card, common = built_in(plan.placements, features)
    else:
        card, common = cold_start(plan.params, features, list(map(windows.read, windows.names)))

    def complete(model: Any) -> Any:
        if population is None:
            return model
        return with_built_in(model, card, pool.read_all(), plan.placements, plan.params, features)

    if (own := labelled_of(labelled, epochs=plan.epochs)).empty:
        return Trained(card, {MODEL_FILE: complete(common)})
    own = split_windows(own, person)
    choice, unseen, used = own[own.part == CHOOSE], own[own.part == REPORT], own.source.to_numpy()
    if population is None:
        contenders, available, used = [_Contender(card.name, common, lambda: common)], used, used[:0]
    else:
        everyone = pool.read_all()
        contenders = _contenders(plan.params, population, own, everyone[everyone.person != person])
        available = np.concatenate([used, sources.read_all().source])
        used = np.concatenate([used, everyone.source])
    kept = contenders[0]
    card.name, card.metrics = kept.name, score_model(kept.trial, unseen)
    card.details = {"passed_over": {each.name: score_model(each.trial, unseen) for each in contenders[1:]}}

    def reads_todays_windows(past: Card) -> bool:
        return set(column_sets([past.params["features"]])) <= set(column_sets(feature_choices))

    entry = Entry(kept.trial, own[own.part == FIT], used, [extract_features.version, VERSION])
    truth = choice.activity.to_numpy()
    judge(card, entry, champion, choice, truth, available=available, fit_to_serve=reads_todays_windows)
    files = {
        MODEL_FILE: complete(kept.final()),
        "confusion_matrix.csv": confusion(unseen.activity.to_numpy(), kept.trial.predict(unseen)).to_csv(),
    }
    return Trained(card, files | entry.files())


def _contenders(params: ActivityParams, population: Model, own: pd.DataFrame, others: pd.DataFrame) -> list[_Contender]:
    """The models that were tried for the person, with the one to keep first.

    The population's model wins a tie, but not without evidence, nor if it lacks one of the person's activities.
    A model of mostly their own windows bears another day's way of wearing worst, so it must win clearly.
    """
    from daywell.recognition.activity.personalising import fit_pooled, sample_windows

    choice = own[own.part == CHOOSE]
    common = _Contender(population.card.name, population.load(TRIAL_FILE), lambda: population.estimator)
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


@step(
    version=1,
    parts=Once("models", ACTIVITY_MODELS),
    reads={"champions": champions(ACTIVITY_MODELS), "latest": latest_versions(ACTIVITY_MODELS)},
    writes=[EVALUATION],
)
def tabulate_evaluation(champions: Mapping[str, Model], latest: Mapping[str, Model]) -> pd.DataFrame:
    """A row for the champion, for a later version that lost to it, and for the model that the latest passed over."""
    tables = []
    for family, champion in champions.items():
        rows = [
            {
                "model": one.card.name,
                "champion": version == champion.version,
                "model_version": version,
                **one.card.metrics,
            }
            for version, one in {champion.version: champion, latest[family].version: latest[family]}.items()
        ]
        passed_over = latest[family].card.details.get("passed_over", {})
        table = pd.DataFrame(
            rows + [{"model": name, "champion": False, **found} for name, found in passed_over.items() if found]
        )
        tables.append(table.assign(model=table.model + family.removeprefix(FAMILY)))
    return EVALUATION.select(pd.concat(tables))
