"""The steps of context and home in the order of the flows, without Prefect and MLflow, and ways to read them."""

from datetime import date

import numpy as np
import pandas as pd
from markupsafe import Markup

from daywell import Study
from daywell.clock import instants
from daywell.params.file import update_params
from daywell.report.page import Page
from daywell.report.rendering import render
from daywell.report.sections import sections
from daywell.steps.activities import predict_activities
from daywell.steps.bouts import join_bouts
from daywell.steps.committee import train_committee
from daywell.steps.contexts import predict_contexts
from daywell.steps.frames import extract_frames
from daywell.steps.guiding import learn_habits, train_specialists
from daywell.steps.home import recognise_from_events, split_events, train_home_model
from daywell.steps.minutes import tabulate_minutes
from daywell.steps.personalising import personalise
from daywell.steps.places import check_goals, measure_places
from daywell.steps.population import describe_wearer, fit_populations
from daywell.steps.routines import check_routines
from daywell.storage.files import remove
from tests.studies import crown, prepare

_NIGHTLY = (
    recognise_from_events,
    learn_habits,
    join_bouts,
    tabulate_minutes,
    check_goals,
    check_routines,
    measure_places,
)


def run(study):
    prepare(study)
    for person in study.people():
        extract_frames(study, person)
        split_events(study, person)
    populations = fit_populations(study, {person: describe_wearer(study, person) for person in study.people()})
    for person in study.people():
        crown(personalise(study, person, populations))
        crown(train_committee(study, person))
        crown(train_specialists(study, person, populations))
        crown(train_home_model(study, person))
    for marker in list(study.models.glob("people/*/*/withdrawn")):
        remove(marker.parent)
    infer(study)
    return study


def infer(study):
    """Returns how many partitions were built."""
    built = 0
    for person in study.people():
        built += predict_contexts(study, person) + predict_activities(study, person, date.max)
        built += sum(step(study, person) for step in _NIGHTLY)
    return built


def with_params(study, **changes):
    update_params(study.root / "params.yaml", changes)
    return Study.open(study.root)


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
