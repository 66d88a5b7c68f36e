"""The time and the memory of a whole run on a large simulated cohort with a year of daily tables."""

import tempfile
from pathlib import Path

from benchmarks.measuring import whole_run
from tests.studies import RING, make_study, write_nights


def first_run(root, people, days):
    study = make_study(root, RING)
    for number in range(people):
        write_nights(study, f"sim{number:05}", "2025-01-06", days, seed=number)
    cost = whole_run(study)
    print(
        f"a first run of {people:,} people with {days} days: {cost.cpu_s:.0f} CPU s, "
        f"{cost.cpu_s / people:.2f} for each, {cost.peak_gb:.2f} GB",
        flush=True,
    )


def main():
    with tempfile.TemporaryDirectory() as scratch:
        first_run(Path(scratch), 10_000, 365)
