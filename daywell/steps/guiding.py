"""What guides a person's activity model: the contexts' own models, and what they usually do where."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from daywell.clock import MINUTE
from daywell.context.guidance import lifts
from daywell.context.labels import labelled_days, labelled_spans
from daywell.context.spans import pieces, spans, value_at
from daywell.steps.home import rooms_on
from daywell.steps.population import pool
from daywell.steps.windows import labelled_key, labelled_windows
from daywell.storage.files import digest
from daywell.storage.models import MODEL_FILE, Card, StoredModel
from daywell.storage.plugins import admit_plugins
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 3
FAMILY = "guided"
HABITS = "habits"


def train_specialists(study: Study, person: str, populations: Mapping[str, StoredModel]) -> StoredModel | None:
    """A model for each context of the person's scenario that names its own features, model or sensors."""
    shelf, population = study.shelf(person, FAMILY), populations.get(person)
    plans = {name: plan for name, plan in study.params.scenario(person).contexts.items() if plan.has_own_model}
    if population is None or not plans:
        shelf.withdraw()
        return None
    settings = {name: plan.model_dump(exclude={"goals", "private"}) for name, plan in plans.items()}
    key = digest(VERSION, settings, population.card.key, labelled_key(study, person))
    if not shelf.needs_training(key):
        return None

    from daywell.context.specialists import Specialists, fit_specialist

    admit_plugins(study.root, study.params.activity)
    own, others = labelled_windows(study, person), pool(study, population)
    others = others[others.person != person]
    models = {name: fit_specialist(plan, own, others, study.params.activity) for name, plan in plans.items()}
    if not (fitted := {name: model for name, model in models.items() if model is not None}):
        shelf.withdraw()
        return None
    card = Card(family=FAMILY, person=person, key=key, name="specialists", params={"contexts": settings})
    return shelf.propose(card, {MODEL_FILE: Specialists(fitted)})


def learn_habits(study: Study, person: str) -> int:
    """From labels, how much likelier each activity is in each ``context`` and in each ``room``."""
    stored, events = study.interim(person, HABITS), study.derived(person, "events")
    if not labelled_key(study, person) or not study.interim(person, "contexts").names():
        return stored.sync({}, stored.read)
    labels, scenario = Recordings(study, person).labels(), study.params.scenario(person)
    activities, contexts = labelled_spans(labels, "activity"), labelled_spans(labels, "context")
    days = sorted(labelled_days(activities, study.timezone(person)) & set(events.names()))

    def build(column: str) -> pd.DataFrame:
        places = contexts if column == "context" else pd.concat(rooms_on(study, person, day) for day in days)
        cut = pieces(activities, places)
        start = cut.start.to_numpy()
        rows = spans(
            cut.start, cut.end, place=value_at(places, column, start), activity=value_at(activities, "activity", start)
        )
        public = np.array([not scenario.plan(place).private for place in rows.place], bool)
        rows = rows[public & (rows.activity != "")].assign(minutes=lambda rows: (rows.end - rows.start) / MINUTE)
        if rows.empty:
            return pd.DataFrame({"place": pd.array([], "str")})
        found = lifts(rows.groupby(["place", "activity"]).minutes.sum().unstack(fill_value=0))
        return found.add_prefix("lift:").reset_index()

    private = sorted(name for name, plan in scenario.contexts.items() if plan.private)
    key = digest(VERSION, private, activities.to_numpy().tolist())
    wanted = {"context": digest(key, contexts.to_numpy().tolist())} if len(contexts) else {}
    if days:
        wanted["room"] = digest(key, study.params.home, list(map(events.key, days)))
    return stored.sync(wanted, build)


def habits(study: Study, person: str, column: str) -> pd.DataFrame | None:
    """Places in rows and activities in columns."""
    stored = study.interim(person, HABITS)
    if not stored.path(column).exists():
        return None
    return stored.read(column).set_index("place").rename(columns=lambda name: name.removeprefix("lift:"))
