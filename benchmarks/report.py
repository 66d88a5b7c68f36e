"""The report for 1,000 simulated people, each with a year of twelve measures and every section of their page."""

import os
import shutil
import tempfile
import time
from pathlib import Path

from daywell.core.catalogue import BUILT_IN
from daywell.delivery.report.steps import write_overview, write_page
from tests.delivery.report.cohort import write_days, write_everything, write_measures
from tests.studies import make_study


def copies_of_one_person(root, people):
    study = make_study(root)
    write_everything(study, "p0", recorded_days=28)
    days = write_days(study, "p0", ["learning"] * 10 + ["usual"] * 353 + ["watch", "alert"])
    write_measures(study, "p0", days, list(BUILT_IN.entries)[:12])
    for folder in list(root.rglob("p0")):
        for number in range(1, people):
            shutil.copytree(folder, folder.with_name(f"p{number}"), copy_function=os.link)
    return study


def main(people=1000):
    with tempfile.TemporaryDirectory() as scratch:
        study = copies_of_one_person(Path(scratch), people)
        for name in ("every page new", "nothing changed"):
            started = time.process_time()
            pages = sum(write_page(study, person) for person in study.people())
            first = write_overview(study)
            print(f"{name}: {pages} pages in {time.process_time() - started:.1f} CPU-seconds")
        own = study.reports / "people" / "p0" / "index.html"
        print(f"first page {first.stat().st_size / 1000:.0f} kB, a person's {own.stat().st_size / 1000:.0f} kB")
