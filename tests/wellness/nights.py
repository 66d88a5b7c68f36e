"""The nightly flow's steps from recordings to scores, without a Prefect server."""

from datetime import date

from daywell.steps.calendar import recorded_span
from daywell.steps.daily import gather_measures, import_measures, measure_activities
from daywell.steps.drift import measure_drift
from daywell.steps.minutes import measure_minutes, tabulate_minutes
from daywell.steps.reading import read_files
from daywell.steps.wellness import score_wellness
from daywell.tasks.gate import validate_files
from daywell.tasks.run import Run


def measure(study):
    """Returns how many partitions each step built."""
    for person in study.people():
        read_files(study, person)
    validate_files.fn(Run(study, "unversioned"))
    steps = (import_measures, tabulate_minutes, measure_minutes, measure_drift, measure_activities)
    built = {step.__name__: sum(step(study, person) for person in study.people()) for step in steps}
    for person in study.people():
        gather_measures(study, person, date.max)
    return built


def score(study, through=None, *, people=None, data_version="v1"):
    spans = {person: recorded_span(study, person) for person in people or study.people()}
    through = through or max(last for _, last in spans.values())
    score_wellness(study, {person: first for person, (first, _) in spans.items()}, through, data_version)
    return study.table("wellness")


def daily(study, person):
    rows = study.table("daily", person).pivot(index="day", columns="measure", values="value")
    return rows.set_axis(rows.index.map(str))
