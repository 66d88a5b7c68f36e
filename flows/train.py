"""Labelled windows to a registered model for each person."""

from prefect import flow

from daywell.delivery.metrics import summarise_models
from daywell.pipeline import EVALUATE, TRAIN
from daywell.tasks.gate import validate_results
from daywell.tasks.people import run_steps, uncached_task, whole_study
from daywell.tasks.registry import fetch_champions, register
from daywell.tasks.run import Run


@flow(validate_parameters=False)
def train(run: Run) -> None:
    fetch_champions(run)
    run_steps(run, TRAIN)
    register(run)
    run_steps(run, EVALUATE)
    uncached_task(validate_results)(run, EVALUATE)
    whole_study(run, summarise_models)
