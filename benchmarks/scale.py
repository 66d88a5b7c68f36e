"""How the cost of a whole run grows with days and with people, on simulated studies, by the clock."""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import DAYWELL, measure
from daywell.ingest.datasets.writing import write_table
from tests.studies import RING, WRIST, make_study, write_nights, write_session

_FIRST_DAY = pd.Timestamp("2025-01-06")


def _run(study):
    return measure(*DAYWELL, "run", "--study", study.root)


def _steps_s(cost):
    """Time inside the flows' steps, from the run's own log."""
    steps = re.findall(r"^(.*): done in ([\d.]+) s$", cost.output, re.MULTILINE)
    return sum(float(seconds) for title, seconds in steps if "start Prefect" not in title)


def _write_day(study, person, number):
    """A minute table for the whole day, and three minutes of raw acceleration."""
    day, rng = _FIRST_DAY + pd.Timedelta(days=number), np.random.default_rng(number)
    awake = np.arange(1440) > 420
    minutes = {"heart_rate": rng.normal(60 + 15 * awake, 3).round(), "steps": rng.poisson(8, 1440) * awake}
    table = pd.DataFrame({"time": pd.date_range(day, periods=1440, freq="min"), **minutes})
    write_table(study.raw / person / "band" / f"{day.date()}.parquet", table)
    write_session(study, person, day + pd.Timedelta(hours=9), labelled=number == 0, seed=number)


def one_more_night(scratch, days):
    study = make_study(Path(scratch, f"days{days}"), WRIST | {"band": {"kind": "epochs"}})
    for number in range(days):
        _write_day(study, "sim", number)
    _run(study)
    costs = []
    for number in (days, days + 1):
        _write_day(study, "sim", number)
        costs.append(_run(study))
    return study, min(costs)


def cohort(scratch, people):
    study = make_study(Path(scratch, f"people{people}"), RING)
    for number in range(people):
        write_nights(study, f"sim{number:04}", _FIRST_DAY, 60, seed=number)
    return _run(study)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        (_, short), (study, long) = one_more_night(scratch, 30), one_more_night(scratch, 300)
        print(
            f"one more night after 300 days: {long.wall_s:.1f} s, after 30: {short.wall_s:.1f} s, "
            f"{long.wall_s / short.wall_s:.2f}x (in steps, {_steps_s(long):.1f} s and {_steps_s(short):.1f} s)"
        )
        print(f"starting and stopping the four tools: {1 - _steps_s(short) / short.wall_s:.0%} of the smaller run")
        idle = min(_run(study).wall_s for _ in range(3))
        status = min(measure(sys.executable, "-m", "dvc", "status", cwd=study.root).wall_s for _ in range(3))
        print(f"nothing to do: {idle:.2f} s, dvc status: {status:.2f} s, {idle / status:.1f}x")
        few, many = cohort(scratch, 100), cohort(scratch, 1000)
        print(
            f"1,000 people with 60 days: {many.wall_s:.0f} s, 100 people: {few.wall_s:.0f} s, "
            f"{many.wall_s / few.wall_s:.1f}x (in the steps alone, {_steps_s(many) / _steps_s(few):.1f}x)"
        )
