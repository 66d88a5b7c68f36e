"""Labelled windows to a registered model for each person."""

from prefect import flow

from daywell.steps.housekeeping import write_metrics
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
    candidates = each_person(run, personalise, populations)
    register(run, [*populations.values(), *candidates.values()])
    each_person(run, tabulate_evaluation)
    validate_results(run, "train")
    whole_study(run, write_metrics, "train")
