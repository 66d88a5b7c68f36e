"""What a small night costs beyond loading the tools, and what many files and many days of a home cost."""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import ONE_THREAD, measure, print_ratio, whole_run
from daywell.ingest.datasets.writing import signal_table, write_table
from tests.public_data import unpack
from tests.studies import RING, WRIST, imported_study, make_study, write_nights, write_session

_TOOLS = "import prefect, dvc.repo, mlflow, great_expectations"
_RATE = 25


def one_more_day(scratch, repeats=2):
    study, people, costs = make_study(Path(scratch, "three"), WRIST | RING), ("a", "b", "c"), []
    for seed, person in enumerate(people):
        write_nights(study, person, "2026-02-01", 29, seed=seed)
        write_session(study, person, "2026-03-01 09:00", seed=seed)
    whole_run(study)
    for day in range(2, 2 + repeats):
        for seed, person in enumerate(people):
            write_nights(study, person, f"2026-03-0{day}", 1, seed=seed, name=f"{day}.csv")
            write_session(study, person, f"2026-03-0{day} 09:00", labelled=False, seed=seed + day)
        costs.append((whole_run(study), measure(sys.executable, "-c", _TOOLS, DO_NOT_TRACK="true", **ONE_THREAD)))
    print_ratio("one more day for three people, and importing the four tools", *map(min, zip(*costs, strict=True)))


def day_in_files(scratch, files):
    study, rows = make_study(Path(scratch, f"files{files}")), 86_400 * _RATE
    values = np.random.default_rng(0).normal([0, 0, 1], 0.05, (rows, 3)).round(3)
    day = signal_table(pd.Timestamp("2026-03-01"), _RATE, values)
    for number in range(files):
        part = day.iloc[number * rows // files : (number + 1) * rows // files]
        write_table(study.raw / "sim" / "wrist" / f"{number:04}.csv", part)
    return whole_run(study)


def six_homes(scratch):
    """The first six of TIHM's, against one simulated person with a month of nights and three labelled minutes."""
    homes = imported_study(Path(scratch, "homes"), "tihm", unpack("tihm", Path(scratch)))
    for person in homes.people()[6:]:
        shutil.rmtree(homes.raw / person)
    tiny = make_study(Path(scratch, "tiny"), WRIST | RING)
    write_nights(tiny, "sim", "2026-02-01", 29)
    write_session(tiny, "sim", "2026-03-01 09:00")
    costs = whole_run(homes), whole_run(tiny)
    days = sum(len(homes.stored("firings", person).names()) for person in homes.people())
    print_ratio(f"a first run on six homes with {days} days in all, and on a tiny study", *costs)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        one_more_day(scratch)
        costs = day_in_files(scratch, 1440), day_in_files(scratch, 1)
        print_ratio(f"a day at {_RATE} Hz in 1,440 files, and in one", *costs)
        six_homes(scratch)
