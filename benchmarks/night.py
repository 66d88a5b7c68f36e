"""What a small night costs beyond loading the tools, and what many files and many days of a home cost.

Each pair is run as a user would, on all cores, and with one worker. Its two sides take turns, and the median counts.
"""

import shutil
import statistics
import sys
import tempfile
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import ONE_THREAD, Cost, measure, print_ratio, whole_run
from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.study import Study
from tests.public_data import unpack
from tests.studies import RING, WRIST, imported_study, make_study, write_nights, write_session

_TOOLS = "import prefect, dvc.repo, mlflow, great_expectations"
_RATE = 25
_TURNS = 5
_SETTINGS = {"all cores": {}, "one worker": ONE_THREAD}


def compare(name, work, against):
    """Each is called with the environment, and gives its cost."""
    for setting, environment in _SETTINGS.items():
        turns = [(work(environment), against(environment)) for _ in range(_TURNS)]
        print_ratio(f"{name}, {setting}", *map(_median, zip(*turns, strict=True)))


def _median(costs):
    return Cost(*(statistics.median(cost[place] for cost in costs) for place in range(3)), "")


def first_run(study, environment):
    copy = Path(tempfile.mkdtemp(dir=study.root.parent), "study")
    return whole_run(Study.open(shutil.copytree(study.root, copy)), environment)


def one_more_day(scratch):
    study, people, days = make_study(Path(scratch, "three"), WRIST | RING), ("a", "b", "c"), count(2)
    for seed, person in enumerate(people):
        write_nights(study, person, "2026-02-01", 29, seed=seed)
        write_session(study, person, "2026-03-01 09:00", seed=seed)
    whole_run(study)

    def night(environment):
        day = next(days)
        for seed, person in enumerate(people):
            write_nights(study, person, f"2026-03-{day:02}", 1, seed=seed, name=f"{day}.csv")
            write_session(study, person, f"2026-03-{day:02} 09:00", labelled=False, seed=seed + day)
        return whole_run(study, environment)

    def tools(environment):
        return measure(sys.executable, "-c", _TOOLS, DO_NOT_TRACK="true", **environment)

    compare("one more day for three people, and importing the four tools", night, tools)


def day_in_files(scratch, files):
    study, rows = make_study(Path(scratch, f"files{files}")), 86_400 * _RATE
    values = np.random.default_rng(0).normal([0, 0, 1], 0.05, (rows, 3)).round(3)
    day = signal_table(pd.Timestamp("2026-03-01"), _RATE, values)
    for number in range(files):
        part = day.iloc[number * rows // files : (number + 1) * rows // files]
        write_table(study.raw / "sim" / "wrist" / f"{number:04}.csv", part)
    return study


def many_files(scratch):
    many, one = (partial(first_run, day_in_files(scratch, files)) for files in (1440, 1))
    compare(f"a day at {_RATE} Hz in 1,440 files, and in one", many, one)


def six_homes(scratch):
    """The first six of TIHM's, against one simulated person with a month of nights and three labelled minutes."""
    homes = imported_study(Path(scratch, "homes"), "tihm", unpack("tihm", Path(scratch)))
    for person in homes.people()[6:]:
        shutil.rmtree(homes.raw / person)
    tiny = make_study(Path(scratch, "tiny"), WRIST | RING)
    write_nights(tiny, "sim", "2026-02-01", 29)
    write_session(tiny, "sim", "2026-03-01 09:00")
    compare("a first run on six homes, and on a tiny study", partial(first_run, homes), partial(first_run, tiny))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        one_more_day(scratch)
        many_files(scratch)
        six_homes(scratch)
