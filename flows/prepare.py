"""Raw files to validated recordings and feature windows."""

from prefect import flow

from daywell.delivery.metrics import count_verdicts
from daywell.pipeline import PREPARE, STEPS
from daywell.steps.housekeeping import remove_undeclared
from daywell.tasks.gate import validate_results
from daywell.tasks.people import run_steps, uncached_task, whole_study
from daywell.tasks.run import Run


@flow(validate_parameters=False)
def prepare(run: Run) -> None:
    remove_undeclared(run.study, STEPS)
    run_steps(run, PREPARE)
    uncached_task(validate_results)(run, PREPARE)
    whole_study(run, count_verdicts)
