"""Recordings and champions to activities, daily measures, wellness scores and sampling policies."""

from datetime import date, timedelta

from prefect import flow

from daywell.delivery.audit.ledger import people_on_record
from daywell.delivery.audit.snapshot import record_history
from daywell.delivery.metrics import summarise_scores
from daywell.delivery.notifications.notifying import send_notifications
from daywell.delivery.report.steps import write_overview
from daywell.ingest.steps.calendar import last_recorded_day
from daywell.pipeline import MEASURE, REPORT, SCORE
from daywell.recognition.emergencies.steps import find_falls
from daywell.steps.graph import ancestors
from daywell.tasks.gate import validate_results
from daywell.tasks.people import each_person, run_steps, uncached_task, whole_study
from daywell.tasks.registry import fetch_champions
from daywell.tasks.run import Run

_A_DAY = timedelta(1)


@flow(validate_parameters=False)
def nightly(run: Run) -> None:
    fetch_champions(run)
    compute_results(run)
    on_record = sorted({*run.people(), *people_on_record(run.study)} - set(run.failures))
    each_person(run, record_history, run.id, people=on_record)
    run.problems += whole_study(run, send_notifications).problems
    run_steps(run, REPORT)
    whole_study(run, write_overview, run.failures)
    whole_study(run, summarise_scores)


def compute_results(run: Run) -> None:
    """All that follows from the data, the parameters and the champions. ``reproduce`` repeats just this."""
    through = run.through or last_recorded_day(run.study)
    # A fall of last night belongs in this morning's report, although the scores end yesterday.
    overnight = {find_falls, *ancestors(find_falls, MEASURE)}
    try:
        run.through = min(through, date.max - _A_DAY) + _A_DAY
        run_steps(run, [step for step in MEASURE if step in overnight])
    finally:
        run.through = through
    for steps in (MEASURE, SCORE):
        run_steps(run, [step for step in steps if step not in overnight])
        uncached_task(validate_results)(run, steps)
