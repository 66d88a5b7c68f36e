"""Each person's activity model, and whether it should replace their champion."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from daywell.activity.evaluation import CHOOSE, FIT, REPORT, confusion, scores, split_by_time
from daywell.activity.personalising import fit_pooled
from daywell.clock import instants
from daywell.steps.population import FAMILY, TRIAL_FILE, pool
from daywell.steps.windows import labelled_key, labelled_windows
from daywell.storage.files import digest
from daywell.storage.models import MODEL_FILE, Card, StoredModel
from daywell.study import Study

VERSION = 1


def personalise(study: Study, person: str, populations: Mapping[str, StoredModel]) -> StoredModel | None:
    """Train a candidate, unless the person's latest model was trained on just these inputs."""
    shelf, population = study.shelf(person, FAMILY), populations.get(person)
    if population is None:
        shelf.withdraw()
        return None
    key = digest(VERSION, population.card.key, labelled_key(study, person))
    if not shelf.needs_training(key):
        return None
    card = Card(family=FAMILY, person=person, key=key, name="population", params=population.card.params)
    own = labelled_windows(study, person)
    if own.empty:
        return shelf.propose(card, {name: population.load(name) for name in (MODEL_FILE, TRIAL_FILE)})

    params, others = study.params.activity, pool(study, population).query("person != @person")
    part = split_by_time(own, own.activity.to_numpy())
    trial, unseen = fit_pooled(own[part == FIT], others, params), own[part == REPORT]
    truth, predicted = unseen.activity.to_numpy(), _predict(trial, unseen)
    card.name, card.metrics = params.classifier, scores(truth, predicted)
    card.details = {
        "population": scores(truth, _predict(population.load(TRIAL_FILE), unseen)),
        "fitted_spans": _spans(own[part == FIT]),
    }
    card.promote = _no_worse(trial, card, shelf.champion, own[part == CHOOSE])
    files = {
        MODEL_FILE: fit_pooled(own, others, params),
        TRIAL_FILE: trial,
        "confusion_matrix.csv": confusion(truth, predicted).to_csv(),
    }
    return shelf.propose(card, files)


def tabulate_evaluation(study: Study, person: str) -> int:
    """A row for the champion, for a later version that lost to it, and for the population's model."""
    shelf, rows = study.shelf(person, FAMILY), []
    champion, latest = shelf.champion, shelf.latest
    for model in filter(None, dict.fromkeys([champion, latest])):
        card, version = model.card, model.registration["version"]
        rows.append({"model": card.name, "champion": model == champion, "model_version": version, **card.metrics})
        if model == latest and card.details.get("population"):
            rows.append({"model": "population", "champion": False, **card.details["population"]})
    table = pd.DataFrame(rows).assign(person=person)
    return study.result("evaluation", person).sync({"models": digest(rows)} if rows else {}, lambda _: table)


def _predict(model: Any, windows: pd.DataFrame) -> np.ndarray:
    return model.predict(windows) if len(windows) else np.empty(0, str)


def _spans(windows: pd.DataFrame) -> list[tuple[int, int]]:
    return [
        (int(instants(rows.start).min()), int(instants(rows.end).max()))
        for _, rows in windows.groupby((windows.start > windows.end.shift()).cumsum())
    ]


def _no_worse(trial: Any, card: Card, champion: StoredModel | None, windows: pd.DataFrame) -> bool:
    """Compare on windows that neither has fitted. A champion that cannot read today's windows loses."""
    inputs = ("features", "window_length_s", "streams")
    if champion is None or any(champion.card.params.get(name) != card.params[name] for name in inputs):
        return True
    for first, last in champion.card.details.get("fitted_spans", []):
        windows = windows[(instants(windows.end) <= first) | (instants(windows.start) >= last)]
    if windows.empty:
        return True
    new, old = (
        scores(windows.activity.to_numpy(), model.predict(windows))["macro_f1"]
        for model in (trial, champion.load(TRIAL_FILE))
    )
    card.metrics |= {"choice_macro_f1": new, "champion_choice_macro_f1": old}
    return new >= old
