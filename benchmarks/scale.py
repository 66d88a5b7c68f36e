"""How the cost of a whole run grows with the days of one simulated person."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import measure, print_ratio, whole_run
from daywell.ingest.datasets.writing import write_table
from tests.studies import WRIST, make_study, write_session

_FIRST_DAY = pd.Timestamp("2025-01-06")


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
    whole_run(study)
    costs = []
    for number in (days, days + 1):
        _write_day(study, "sim", number)
        costs.append(whole_run(study))
    return study, min(costs)


def longer_history(scratch):
    (_, short), (study, long) = one_more_night(scratch, 30), one_more_night(scratch, 300)
    print_ratio("one more night after 300 days, and after 30", long, short)
    idle = min(whole_run(study) for _ in range(3))
    status = min(measure(sys.executable, "-m", "dvc", "status", cwd=study.root) for _ in range(3))
    print_ratio("nothing to do, and dvc status", idle, status)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        longer_history(scratch)
