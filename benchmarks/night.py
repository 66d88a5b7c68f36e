"""What a small night costs beyond loading the tools, and what a day in many files costs. The data are simulated."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import DAYWELL, ONE_THREAD, measure
from daywell.ingest.datasets.writing import signal_table, write_table
from tests.studies import RING, WRIST, make_study, write_nights, write_session

_TOOLS = "import prefect, dvc.repo, mlflow, great_expectations"
_RATE = 25


def _run(study):
    return measure(*DAYWELL, "run", "--study", study.root, **ONE_THREAD)


def _ratio(name, cost, against):
    print(
        f"{name}: {cost.cpu_s:.1f} against {against.cpu_s:.1f} CPU s, {cost.cpu_s / against.cpu_s:.2f}x; "
        f"by the clock {cost.wall_s:.1f} against {against.wall_s:.1f} s, {cost.wall_s / against.wall_s:.2f}x"
    )


def one_more_day(scratch, repeats=2):
    study, people, costs = make_study(Path(scratch, "three"), WRIST | RING), ("a", "b", "c"), []
    for seed, person in enumerate(people):
        write_nights(study, person, "2026-02-01", 29, seed=seed)
        write_session(study, person, "2026-03-01 09:00", seed=seed)
    _run(study)
    for day in range(2, 2 + repeats):
        for seed, person in enumerate(people):
            write_nights(study, person, f"2026-03-0{day}", 1, seed=seed, name=f"{day}.csv")
            write_session(study, person, f"2026-03-0{day} 09:00", labelled=False, seed=seed + day)
        costs.append((_run(study), measure(sys.executable, "-c", _TOOLS, DO_NOT_TRACK="true", **ONE_THREAD)))
    _ratio("one more day for three people, and importing the four tools", *map(min, zip(*costs, strict=True)))


def day_in_files(scratch, files):
    study, rows = make_study(Path(scratch, f"files{files}")), 86_400 * _RATE
    values = np.random.default_rng(0).normal([0, 0, 1], 0.05, (rows, 3)).round(3)
    day = signal_table(pd.Timestamp("2026-03-01"), _RATE, values)
    for number in range(files):
        part = day.iloc[number * rows // files : (number + 1) * rows // files]
        write_table(study.raw / "sim" / "wrist" / f"{number:04}.csv", part)
    return _run(study)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        one_more_day(scratch)
        _ratio(f"a day at {_RATE} Hz in 1,440 files, and in one", day_in_files(scratch, 1440), day_in_files(scratch, 1))
