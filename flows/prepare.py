"""Raw files to validated recordings and feature windows."""

from prefect import flow

from daywell.steps.frames import extract_frames
from daywell.steps.home import split_events
from daywell.steps.housekeeping import drop_absent_people
from daywell.steps.metrics import count_verdicts
from daywell.steps.reading import read_files
from daywell.steps.windows import extract_features, label_windows
from daywell.tasks.gate import validate_files, validate_results
from daywell.tasks.people import each_person, whole_study
from daywell.tasks.run import Run


@flow(validate_parameters=False)
def prepare(run: Run) -> None:
    drop_absent_people(run.study)
    each_person(run, read_files, run.started_ns)
    validate_files(run)
    each_person(run, extract_features)
    each_person(run, label_windows)
    each_person(run, extract_frames)
    each_person(run, split_events)
    validate_results(run, "prepare")
    whole_study(run, count_verdicts)
