"""What one more night costs after a year and after a month, and how often ordinary days alert. All are simulated."""

import tempfile
import time
from collections import Counter
from datetime import date
from pathlib import Path

from daywell import pipeline
from daywell.delivery.audit.snapshot import record_history
from daywell.ingest.datasets.writing import write_table
from daywell.ingest.steps.validation import validate_files
from daywell.params.wellness import WellnessParams
from daywell.tasks.performing import applies_to_anyone, perform
from daywell.tasks.run import Run
from daywell.wellness.monitor import score_cohort
from daywell.wellness.steps import find_outages, score_wellness
from tests.studies import RING, make_study
from tests.wellness.simulated import cohort

_SCORING = (find_outages, score_wellness)
_AFTERWARDS = (record_history, *pipeline.REPORT)
_WORK = (*pipeline.PREPARE, *pipeline.MEASURE, *pipeline.SCORE, *_AFTERWARDS)


def _seconds(work, *arguments, **given):
    started = time.process_time()
    work(*arguments, **given)
    return time.process_time() - started


def _night(runs):
    """For each run, the CPU time of each step. They take turns person by person, so any load slows them alike."""
    spent = {run: Counter() for run in runs}
    for work in _WORK:
        if work is not record_history and not any(applies_to_anyone(run, work) for run in runs):
            continue
        if work is validate_files or getattr(work, "whole_study", False):
            for run in runs:
                spent[run][work] = _seconds(perform, run, work)
            continue
        for person in runs[0].people():
            for run in runs:
                if work is record_history:
                    spent[run][work] += _seconds(work, run.study, person, run.data_version)
                else:
                    through = date.max if work in pipeline.PREPARE else run.through
                    spent[run][work] += _seconds(work, run.study, person, through, data_version=run.data_version)
    return list(spent.values())


def _arrives(study, people, days, night, days_a_file):
    """The first night brings so many days, and the second a file with one more."""
    for person, own in cohort(people, days + 1, noise=5).round(2).groupby("person"):
        rows = own.droplevel("person").rename_axis("date").reset_index()[: days + night]
        for first in [days] if night else range(0, days, days_a_file):
            write_table(study.raw / person / "ring" / f"{first:03}.csv", rows[first : first + days_a_file])
    through = rows.date.iloc[-1].date()
    return Run(study, str(through), through)


def calibration():
    kinds = {
        "5 measures": cohort(200, 200),
        "with a carry-over of 0.4": cohort(200, 200, carry_over=0.4),
        "and 10 of noise": cohort(200, 200, noise=10),
        "pulse and steps alone": cohort(200, 200)[["resting_hr", "steps"]],
    }
    for name, measures in kinds.items():
        for rate in (0.01, WellnessParams().alert_rate, 0.05):
            days = score_cohort(measures, WellnessParams(alert_rate=rate)).days
            print(f"{name}, alert_rate {rate}: {(days.status == 'alert').sum() / days.score.count():.2%} of days alert")


def nights(people, days_a_file=365):
    score_cohort(cohort(1, 20), WellnessParams())  # Compiles, or loads, the Numba code.
    with tempfile.TemporaryDirectory() as scratch:
        studies = {days: make_study(Path(scratch, str(days)), RING) for days in (30, 365)}
        (_, first), (short, long) = (
            _night([_arrives(study, people, days, night, days_a_file) for days, study in studies.items()])
            for night in (0, 1)
        )
    print(f"{people:,} people, {days_a_file} days a file. A first run on a year: {first.total() / people:.2f} s each")
    groups = {
        "scoring": _SCORING,
        "the steps from the file to the score": [work for work in long if work not in _AFTERWARDS],
        "all steps, with the ledger and the pages": long,
    }
    for name, steps in groups.items():
        after_30, after_365 = (1000 * sum(spent[step] for step in steps) / people for spent in (short, long))
        print(
            f"  one more night, {name}: {after_365:.0f} ms a person after 365 days, "
            f"{after_30:.0f} ms after 30, {after_365 / after_30:.2f}x",
            flush=True,
        )


def main():
    calibration()
    nights(1000)
    nights(20, days_a_file=1)
