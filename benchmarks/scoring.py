"""What scoring costs as days and people are added, and how often ordinary days alert. All are simulated."""

import json
import resource
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pandas as pd

from benchmarks.measuring import ONE_THREAD, measure
from daywell import pipeline
from daywell.ingest.datasets.writing import write_table
from daywell.params.wellness import WellnessParams
from daywell.steps.graph import ancestors
from daywell.tasks.performing import applies_to_anyone, perform
from daywell.tasks.run import Run
from daywell.wellness.monitor import score_cohort
from daywell.wellness.steps import find_outages, score_wellness
from tests.studies import RING, make_study
from tests.wellness.simulated import cohort

SCORING = (find_outages, score_wellness)
_NIGHTS = 3


def _seconds(study, steps, through):
    """CPU time of each of the steps, for everyone."""
    run, spent = Run(study, str(through), through), Counter()
    for step in (step for step in pipeline.STEPS if step in steps):
        started = time.process_time()
        if applies_to_anyone(run, step):
            assert not perform(run, step)
        spent[step] = time.process_time() - started
    return spent


def one_more_night(people, lengths=(30, 365)):
    """For each length of history, the seconds of each step from the raw file to the score: a first run, and a night.

    The studies take turns, and each step's quickest of three nights counts.
    """
    steps = {score_wellness, pipeline.recorded_span, *ancestors(score_wellness, pipeline.STEPS)} - set(pipeline.TRAIN)
    with tempfile.TemporaryDirectory() as scratch:
        studies = {days: make_study(Path(scratch, str(days)), RING) for days in lengths}
        spent = {days: [] for days in lengths}
        for night in range(_NIGHTS + 1):
            for days, study in studies.items():
                for person, own in cohort(people, days + _NIGHTS, noise=5).round(2).groupby("person"):
                    rows = own.droplevel("person").rename_axis("date").reset_index()[: days + night]
                    write_table(study.raw / person / "ring" / f"{night}.csv", rows[-1:] if night else rows)
                spent[days].append(_seconds(study, steps, rows.date.iloc[-1].date()))
    return {
        days: (first, {step: min(one[step] for one in rest) for step in steps})
        for days, (first, *rest) in spent.items()
    }


def peak_of_scoring(people, days=365):
    """Prints the peak memory of this process, once it has scored so many people's stored measures."""
    with tempfile.TemporaryDirectory() as scratch:
        study = make_study(Path(scratch), RING)
        for number in range(people):
            person, rows = f"p{number}", cohort(1, days, noise=5, seed=number).droplevel("person")
            day = rows.index.date
            (study.raw / person).mkdir(parents=True)
            daily = rows.assign(day=day).melt("day", var_name="measure").assign(person=person, source="ring")
            study.stored("daily", person).write("measures", "", daily)
            study.stored("heard", person).write("span", "", pd.DataFrame({"day": day, "sensor": "ring"}))
            study.stored("recorded_span", person).write("span", "", pd.DataFrame({"first": day[:1]}))
        seconds = sum(_seconds(study, SCORING, day[-1]).values())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(json.dumps({"gb": peak, "seconds": seconds}))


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


def nights(people):
    score_cohort(cohort(1, 20), WellnessParams())  # Compiles, or loads, the Numba code.
    (_, short), (first, long) = one_more_night(people).values()
    print(f"A first scoring of 365 days: {1000 * sum(first[step] for step in SCORING) / people:.0f} ms a person")
    for name, steps in {"scoring": SCORING, "all steps from the file to the score": long}.items():
        after_30, after_365 = (1000 * sum(spent[step] for step in steps) / people for spent in (short, long))
        print(
            f"One more night for {people:,} people, {name}: {after_365:.0f} ms a person after 365 days, "
            f"{after_30:.0f} ms after 30, {after_365 / after_30:.2f}x",
            flush=True,
        )


def memory(*sizes):
    for people in sizes:
        code = f"from benchmarks.scoring import peak_of_scoring; peak_of_scoring({people})"
        cost = measure(sys.executable, "-c", code, **ONE_THREAD).result
        print(f"Scoring 365 days of {people:,} people: {cost['gb']:.2f} GB, {cost['seconds']:.0f} CPU s", flush=True)


def main():
    calibration()
    nights(1000)
    memory(1000, 10_000)
