"""Recordings and champions to activities, daily measures, wellness scores and sampling policies."""

from datetime import date

from prefect import flow

from daywell.audit.ledger import people_on_record
from daywell.audit.snapshot import record_history
from daywell.steps.activities import predict_activities
from daywell.steps.allocation import allocate_samples
from daywell.steps.balance import measure_balance
from daywell.steps.bouts import join_bouts
from daywell.steps.calendar import recorded_span
from daywell.steps.contexts import predict_contexts
from daywell.steps.daily import gather_measures, import_measures, measure_activities
from daywell.steps.drift import measure_drift
from daywell.steps.emergencies import find_emergencies
from daywell.steps.guiding import learn_habits
from daywell.steps.heart import measure_heart
from daywell.steps.home import recognise_from_events
from daywell.steps.metrics import summarise_scores
from daywell.steps.minutes import measure_minutes, tabulate_minutes
from daywell.steps.notifying import send_notifications
from daywell.steps.places import check_goals, measure_places
from daywell.steps.report import write_overview, write_page
from daywell.steps.routines import check_routines
from daywell.steps.screening import screen_recordings
from daywell.steps.sensor_policy import plan_sensors
from daywell.steps.sequences import measure_sequences
from daywell.steps.sound_measures import measure_sounds
from daywell.steps.wellness import score_wellness
from daywell.tasks.gate import validate_results
from daywell.tasks.people import each_person, whole_study
from daywell.tasks.registry import fetch_champions
from daywell.tasks.run import Run


@flow(validate_parameters=False)
def nightly(run: Run) -> None:
    fetch_champions(run)
    compute_results(run)
    on_record = sorted({*run.people(), *people_on_record(run.study)} - set(run.failures))
    each_person(run, record_history, run.id, people=on_record)
    run.problems += whole_study(run, send_notifications).problems
    each_person(run, write_page)
    whole_study(run, write_overview, run.failures)
    whole_study(run, summarise_scores)


def compute_results(run: Run) -> None:
    """All that follows from the data, the parameters and the champions. ``reproduce`` repeats just this."""
    spans = each_person(run, recorded_span)
    through = run.through = run.through or max((span[1] for span in spans.values() if span), default=date.min)

    # Contexts come first: they tell the private time, which every later step leaves out.
    each_person(run, predict_contexts)
    each_person(run, predict_activities, through)
    each_person(run, recognise_from_events)
    each_person(run, learn_habits)
    each_person(run, join_bouts, through)
    each_person(run, tabulate_minutes)

    each_person(run, check_goals)
    each_person(run, check_routines)
    each_person(run, find_emergencies, through)
    each_person(run, screen_recordings, through)

    each_person(run, import_measures)
    each_person(run, measure_minutes)
    each_person(run, measure_drift)
    each_person(run, measure_activities)
    each_person(run, measure_heart)
    each_person(run, measure_sequences)
    each_person(run, measure_places)
    each_person(run, measure_sounds)
    each_person(run, measure_balance, through)
    each_person(run, gather_measures, through)

    first_days = {person: span[0] if (span := spans[person]) else None for person in run.people()}
    whole_study(run, score_wellness, first_days, through, run.data_version)
    each_person(run, allocate_samples)
    each_person(run, plan_sensors)
    validate_results(run, "nightly")
