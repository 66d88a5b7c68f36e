"""Labelled windows to a registered model for each person."""

from itertools import chain

from prefect import flow

from daywell.steps.committee import train_committee
from daywell.steps.enrolling import describe_enrolment, fit_verifiers
from daywell.steps.guiding import train_specialists
from daywell.steps.home import train_home_model
from daywell.steps.metrics import summarise_models
from daywell.steps.personalising import personalise, tabulate_evaluation
from daywell.steps.population import describe_wearer, fit_populations
from daywell.tasks.gate import validate_results
from daywell.tasks.people import each_person, whole_study
from daywell.tasks.registry import fetch_champions, register
from daywell.tasks.run import Run


@flow(validate_parameters=False)
def train(run: Run) -> None:
    fetch_champions(run)
    populations = whole_study(run, fit_populations, each_person(run, describe_wearer))
    candidates = [
        *each_person(run, personalise, populations).values(),
        *each_person(run, train_committee).values(),
        *each_person(run, train_specialists, populations).values(),
        *each_person(run, train_home_model).values(),
        *chain(*each_person(run, fit_verifiers, each_person(run, describe_enrolment)).values()),
    ]
    register(run, [*populations.values(), *candidates])
    each_person(run, tabulate_evaluation)
    validate_results(run, "train")
    whole_study(run, summarise_models)
