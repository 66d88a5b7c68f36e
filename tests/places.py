"""Runs a study as far as its contexts, goals and routines, and reads them."""

import numpy as np
import pandas as pd
from markupsafe import Markup

from daywell import Study, pipeline
from daywell.core.clock import instants
from daywell.core.files import remove
from daywell.delivery.report.page import Page
from daywell.delivery.report.rendering import render
from daywell.delivery.report.sections import sections
from daywell.params.file import update_params
from tests import running

_PLACES = (pipeline.check_goals, pipeline.check_routines, pipeline.measure_places)


def run(study):
    running.run(study, *_PLACES)
    return study


def infer(study):
    """With the models as they are. Returns how many partitions were built."""
    return running.run(study, *_PLACES, skip=pipeline.TRAIN).total()


def with_params(study, **changes):
    update_params(study.root / "params.yaml", changes)
    return Study.open(study.root)


def with_vote(study, vote):
    """Trained anew. A champion would meet the new committee in a contest, and might stay."""
    for person in study.people():
        remove(study.models / "people" / person / "context")
    study = run(with_params(study, context={"vote": vote}))
    assert {study.model_store(person, "context").champion.card.params["vote"] for person in study.people()} == {vote}
    return study


def said_at(study, person, column, times):
    """What the ``activities`` table says at each time, or ``""``."""
    bouts, times = study.table("activities", person), instants(pd.to_datetime(times, utc=True, format="ISO8601"))
    if bouts.empty:
        return np.full(len(times), "")
    place = np.searchsorted(instants(bouts.start), times, side="right") - 1
    return np.where((place >= 0) & (times < instants(bouts.end)[place]), bouts[column].fillna("").to_numpy()[place], "")


def section_text(study, person, name):
    """One part of the person's page, without its markup."""
    html = render(f"sections/{name}.html", **sections()[name].content(Page(study, person)))
    return Markup(html).striptags()
