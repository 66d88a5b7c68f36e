"""The cost of scoring a simulated cohort, from the daily table on disk to the wellness table on disk."""

import tempfile
import time
from pathlib import Path

import pandas as pd

from daywell.params.wellness import WellnessParams
from daywell.wellness.monitor import score_cohort
from daywell.wellness.steps import score_wellness
from tests.studies import RING, make_study
from tests.wellness.simulated import cohort


def seconds_to_score(people, *nights):
    """CPU time of each night's scoring, when everyone has that many days."""
    measures, spent = cohort(people, max(nights), noise=5), []
    calendar = measures.index.levels[1].date
    with tempfile.TemporaryDirectory() as scratch:
        study = make_study(Path(scratch), RING)
        for days in nights:
            for person, own in measures.groupby("person"):
                (study.raw / person).mkdir(parents=True, exist_ok=True)
                rows = own.reset_index().assign(day=calendar)[:days].melt(["person", "day"], var_name="measure")
                study.stored("daily", person).write("measures", str(days), rows.assign(source="ring"))
                study.stored("recorded_span", person).write("span", "", pd.DataFrame({"first": calendar[:1]}))
            started = time.process_time()
            score_wellness(study, "", calendar[days - 1], people=study.people(), data_version=str(days))
            spent.append(time.process_time() - started)
    return spent


def main():
    score_cohort(cohort(1, 20), WellnessParams())  # Compiles, or loads, the Numba code.
    print(f"1,000 simulated people, 365 days, 10 measures: {seconds_to_score(1000, 365)[0]:.1f} CPU s")
    for days in (30, 300):
        print(f"10 people, one more night after {days}: {seconds_to_score(10, days, days + 1)[1]:.2f} CPU s")
    for name, measures in {"5 measures": cohort(100, 200), "and 10 of noise": cohort(100, 200, noise=10)}.items():
        for rate in (0.01, WellnessParams().alert_rate, 0.05):
            days = score_cohort(measures, WellnessParams(alert_rate=rate)).days
            print(f"{name}, alert_rate {rate}: {(days.status == 'alert').sum() / days.score.count():.2%} of days alert")
