"""The cost of scoring a simulated cohort, from the daily table on disk to the wellness table on disk."""

import tempfile
import time
from pathlib import Path

from daywell.params.wellness import WellnessParams
from daywell.steps.wellness import score_wellness
from daywell.wellness.monitor import score_cohort
from tests.studies import RING, make_study
from tests.wellness.simulated import cohort


def seconds_to_score(root, people, days):
    """CPU time for all the days but the last, and then for one more night."""
    study, measures, spent = make_study(root, RING), cohort(people, days + 1, noise=5), []
    first, last = (day.date() for day in measures.index.levels[1][[0, -1]])
    for through in (measures.index.levels[1][-2].date(), last):
        for person, own in measures.groupby("person"):
            (study.raw / person).mkdir(parents=True, exist_ok=True)
            rows = own.reset_index().assign(day=lambda rows: rows.day.dt.date)
            rows = rows[rows.day <= through].melt(["person", "day"], var_name="measure")
            study.result("daily", person).write("measures", str(through), rows)
        started = time.process_time()
        score_wellness(study, dict.fromkeys(study.people(), first), through, str(through))
        spent.append(time.process_time() - started)
    return spent


def main():
    score_cohort(cohort(1, 20), WellnessParams())  # Compiles, or loads, the Numba code.
    for people, days in ((1000, 365), (10, 30), (10, 300)):
        with tempfile.TemporaryDirectory() as scratch:
            whole, one_more = seconds_to_score(Path(scratch), people, days)
        print(
            f"{people} simulated people, {days} days, 10 measures: {whole:.2f} CPU s; one more night {one_more:.2f} s"
        )
    for name, measures in {"5 measures": cohort(200, 200), "and 10 of noise": cohort(200, 200, noise=10)}.items():
        for rate in (0.01, WellnessParams().alert_rate, 0.05):
            days = score_cohort(measures, WellnessParams(alert_rate=rate)).days
            print(f"{name}, alert_rate {rate}: {(days.status == 'alert').sum() / days.score.count():.2%} of days alert")
