"""What a night costs for a large simulated cohort with daily tables, and the memory that it takes."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks.measuring import print_ratio, whole_run
from tests.studies import RING, make_study, write_nights

_LAST_DAY = pd.Timestamp("2026-01-05")


def _write_people(study, people, days, last):
    """Each has one file, which gains a row a night."""
    for number in range(people):
        path = write_nights(study, f"sim{number:05}", _LAST_DAY - pd.Timedelta(days=days - 1), days + 1, seed=number)
        if not last:
            path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))


def first_run(scratch, people, days):
    study = make_study(Path(scratch, f"{people}-{days}"), RING)
    _write_people(study, people, days, last=False)
    cost = whole_run(study)
    print(
        f"a first run of {people:,} people with {days} days: {cost.cpu_s:.0f} CPU s, "
        f"{cost.cpu_s / people:.2f} for each, {cost.peak_gb:.2f} GB",
        flush=True,
    )
    return study


def one_more_night(scratch, people):
    """The two nights run side by side, so that whatever else loads the machine slows both alike."""
    studies = {days: first_run(scratch, people, days) for days in (365, 30)}
    for days, study in studies.items():
        _write_people(study, people, days, last=True)
    with ThreadPoolExecutor() as pool:
        long, short = pool.map(whole_run, studies.values())
    print_ratio(f"one more night for {people:,} people after 365 days, and after 30", long, short)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        one_more_night(scratch, 1000)
        first_run(scratch, 10_000, 60)
