"""The steps of each flow, in order. The flows, the tests, ``dvc.yaml`` and the docs all read these lists."""

from daywell.allocation.steps import allocate_samples
from daywell.delivery.report.cohort import write_cohort_page
from daywell.delivery.report.steps import write_page
from daywell.ingest.steps.calendar import recorded_span
from daywell.ingest.steps.corrections import find_corrections
from daywell.ingest.steps.reading import read_files
from daywell.ingest.steps.validation import validate_files
from daywell.measures.balance.steps import measure_balance
from daywell.measures.steps.daily import gather_measures, import_measures, measure_activities
from daywell.measures.steps.drift import measure_drift
from daywell.measures.steps.minutes import measure_minutes, tabulate_minutes
from daywell.measures.steps.places import measure_places
from daywell.measures.steps.sequences import measure_sequences
from daywell.measures.steps.sound_measures import measure_sounds
from daywell.recognition.activity.steps.activities import predict_activities
from daywell.recognition.activity.steps.personalising import personalise, tabulate_evaluation
from daywell.recognition.activity.steps.population import fit_populations
from daywell.recognition.activity.steps.windows import describe_wearer, extract_features, label_windows
from daywell.recognition.context.steps.bouts import join_bouts
from daywell.recognition.context.steps.committee import train_committee
from daywell.recognition.context.steps.contexts import predict_contexts
from daywell.recognition.context.steps.frames import extract_frames
from daywell.recognition.context.steps.guiding import learn_habits, train_specialists
from daywell.recognition.context.steps.sensor_policy import plan_sensors, try_sensors
from daywell.recognition.emergencies.steps import find_falls, find_inactivity
from daywell.recognition.heart.steps import measure_heart
from daywell.recognition.home.steps.activities import recognise_from_events, train_home_model
from daywell.recognition.home.steps.events import find_rooms, split_events
from daywell.recognition.home.steps.goals import check_goals
from daywell.recognition.home.steps.routines import check_routines
from daywell.recognition.identity.steps.enrolling import describe_enrolment, fit_verifiers
from daywell.recognition.identity.steps.screening import screen_recordings, tabulate_identity
from daywell.steps.graph import check_order
from daywell.wellness.limit_steps import find_extremes, gather_extremes
from daywell.wellness.steps import find_outages, score_wellness

PREPARE = [
    read_files,
    find_corrections,
    validate_files,
    recorded_span,
    extract_features,
    label_windows,
    describe_wearer,
    extract_frames,
    split_events,
    find_rooms,
]

TRAIN = [
    fit_populations,
    personalise,
    train_committee,
    train_specialists,
    train_home_model,
    describe_enrolment,
    fit_verifiers,
]

EVALUATE = [tabulate_evaluation]
"""Once the new models are registered."""

MEASURE = [
    predict_contexts,
    predict_activities,
    recognise_from_events,
    learn_habits,
    join_bouts,
    tabulate_minutes,
    check_goals,
    check_routines,
    find_falls,
    find_inactivity,
    screen_recordings,
    tabulate_identity,
    import_measures,
    measure_minutes,
    measure_drift,
    measure_activities,
    measure_heart,
    measure_sequences,
    measure_places,
    measure_sounds,
    measure_balance,
    gather_measures,
    find_extremes,
    gather_extremes,
]

SCORE = [
    find_outages,
    score_wellness,
    allocate_samples,
    try_sensors,
    plan_sensors,
]
"""Once the gate has passed what was measured."""

REPORT = [write_cohort_page, write_page]

FLOWS = {"prepare": PREPARE, "train": [*TRAIN, *EVALUATE], "nightly": [*MEASURE, *SCORE, *REPORT]}
STEPS = [step for steps in FLOWS.values() for step in steps]

check_order(STEPS)
