"""What guides a person's activity model: the contexts' own models, and what they usually do where."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE
from daywell.core.spans import pieces, spans, value_at
from daywell.params import Params
from daywell.params.activity import ActivityParams
from daywell.params.scenarios import ContextPlan, Scenario
from daywell.recognition.activity.contest import Entry, judge
from daywell.recognition.activity.evaluation import CHOOSE, FIT, REPORT, score_model
from daywell.recognition.activity.steps.population import VERSION, population_name, split_windows
from daywell.recognition.activity.steps.windows import extract_features, feature_choices, labelled_of
from daywell.recognition.context.guidance import lifts
from daywell.recognition.context.labels import labelled_days, labelled_spans
from daywell.recognition.features.table import column_sets
from daywell.steps.declaring import privacy, step, training
from daywell.steps.reads import (
    planned,
    same_part,
    whole,
)
from daywell.steps.recordings import Labels
from daywell.steps.stored import Model, Parts
from daywell.steps.writes import Trained
from daywell.storage.data_sets import (
    CONTEXTS,
    HABITS,
    LABELLED,
    POPULATION_SOURCES,
    POPULATION_WINDOWS,
    ROOMS,
    SPECIALISTS,
    WEARER,
)
from daywell.storage.models import MODEL_FILE, Card

FAMILY = "guided"


def own_models(params: Params, person: str) -> dict[str, ContextPlan]:
    """The contexts of the person's scenario that name their own features, model or sensors."""
    plans = params.scenario(person).contexts.items()
    return {name: plan.model_copy(update={"goals": {}}) for name, plan in plans if plan.has_own_model}


def _population(wearer: Parts, pool: Parts, own_models: dict[str, ContextPlan]) -> dict[str, tuple[str, bool]]:
    if not own_models or not wearer:
        return {}
    main = wearer.read_all().iloc[0]
    return {FAMILY: (name, bool(main.epochs))} if (name := population_name(main.streams)) in pool else {}


@training(
    version=4,
    parts=_population,
    reads={
        "wearer": whole(WEARER),
        "labelled": whole(LABELLED),
        "pool": planned(POPULATION_WINDOWS, lambda plan: plan[:1]),
        "population_sources": planned(POPULATION_SOURCES, lambda plan: plan[:1]),
        "champion": same_part(SPECIALISTS),
    },
    params=[own_models, "activity", feature_choices],
    plugins=True,
    writes=[SPECIALISTS],
)
def train_specialists(
    person: str,
    plan: tuple[str, bool],
    labelled: Parts,
    pool: Parts,
    population_sources: Parts,
    champion: Model | None,
    own_models: dict[str, ContextPlan],
    activity: ActivityParams,
    feature_choices: list[str],
) -> Trained | None:
    """An activity model for each context that asks for its own."""
    from daywell.recognition.context.specialists import Specialists, fit_specialist

    def fit(own: pd.DataFrame, others: pd.DataFrame) -> Specialists:
        models = {name: fit_specialist(context, own, others, activity) for name, context in own_models.items()}
        return Specialists({name: model for name, model in models.items() if model is not None})

    own, others = labelled_of(labelled, epochs=plan[1]), pool.read_all()
    others = others[others.person != person]
    if not (specialists := fit(own, others)).models:
        return None
    settings = {name: context.model_dump(exclude={"goals", "private"}) for name, context in own_models.items()}
    card = Card(name="specialists", params={"contexts": settings})
    card.details = {
        "tasks": {name: [own_models[name].activities, own_models[name].sensors] for name in specialists.models},
        "sets": column_sets(context.applied_to(activity).system.features for context in own_models.values()),
    }
    if own.empty:
        return Trained(card, {MODEL_FILE: specialists})

    def same_tasks(past: Card) -> bool:
        readable = set(past.details["sets"]) <= set(column_sets(feature_choices))
        return readable and past.details["tasks"] == card.details["tasks"]

    own = split_windows(own, person)
    fitted, sources = own[own.part == FIT], np.concatenate([own.source, others.source])
    entry = Entry(fit(fitted, others), fitted, sources, [extract_features.version, VERSION])
    choice, unseen = (_in_each_context(own[own.part == part], specialists.models) for part in (CHOOSE, REPORT))
    card.metrics = score_model(entry.trial, unseen)
    available, truth = np.concatenate([own.source, population_sources.read_all().source]), choice.activity.to_numpy()
    judge(card, entry, champion, choice, truth, available=available, fit_to_serve=same_tasks)
    return Trained(card, {MODEL_FILE: specialists} | entry.files())


def _in_each_context(windows: pd.DataFrame, models: Mapping[str, Any]) -> pd.DataFrame:
    """The windows of each context's activities, with that ``context``."""
    tables = [windows[windows.activity.isin(model.classes_)].assign(context=name) for name, model in models.items()]
    return pd.concat(tables, ignore_index=True)


def _kinds_of_place(
    labelled: Parts, contexts: Parts, rooms: Parts, labels: pd.DataFrame, timezone: str
) -> dict[str, list[str]]:
    if not labelled or not contexts:
        return {}
    days = sorted(labelled_days(labelled_spans(labels, "activity"), timezone) & set(rooms.names))
    return ({"context": []} if (labels.context != "").any() else {}) | ({"room": days} if days else {})


@step(
    version=3,
    parts=_kinds_of_place,
    reads={
        "labelled": whole(LABELLED),
        "contexts": whole(CONTEXTS),
        "rooms": planned(ROOMS, list),
        "labels": whole(Labels()),
    },
    params=[privacy],
    writes=[HABITS],
)
def learn_habits(part: str, rooms: Parts, labels: pd.DataFrame, privacy: Scenario) -> pd.DataFrame:
    """From labels, how much likelier each activity is in each ``context`` and in each ``room``."""
    activities = labelled_spans(labels, "activity")
    places = labelled_spans(labels, "context") if part == "context" else rooms.read_all()
    cut = pieces(activities, places)
    start = cut.start.to_numpy()
    rows = spans(
        cut.start, cut.end, place=value_at(places, part, start), activity=value_at(activities, "activity", start)
    )
    public = np.array([not privacy.plan(place).private for place in rows.place], bool)
    rows = rows[public & (rows.activity != "")].assign(minutes=lambda rows: (rows.end - rows.start) / MINUTE)
    if rows.empty:
        return pd.DataFrame({"place": pd.array([], "str")})
    found = lifts(rows.groupby(["place", "activity"]).minutes.sum().unstack(fill_value=0))
    return found.add_prefix("lift:").reset_index()


def habits(stored: Parts, column: str) -> pd.DataFrame | None:
    """Places in rows and activities in columns."""
    if column not in stored:
        return None
    return stored.read(column).set_index("place").rename(columns=lambda name: name.removeprefix("lift:"))
