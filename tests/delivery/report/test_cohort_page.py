import numpy as np
import pandas as pd
from markupsafe import Markup
from scipy import stats

from daywell import pipeline
from daywell.ingest.datasets.writing import write_table
from tests.running import run
from tests.studies import RING, make_study

PULSES = {"anka": [50, 52, 54], "bodo": [60], "cyra": [64, 66], "dima": [80]}
GROUP = "<b>rehab</b>"


def test_it_counts_who_was_in_and_gives_each_groups_interval_over_people(tmp_path):
    people = {person: {"group": GROUP} for person in ("anka", "bodo", "cyra")}
    study = make_study(tmp_path, RING, people=people, days={"needs": ["resting_hr"]})
    for person, pulses in PULSES.items():
        rows = {"date": pd.date_range("2026-03-01", periods=len(pulses)).date, "resting_hr": pulses}
        write_table(study.raw / person / "ring/a.csv", pd.DataFrame(rows))
    write_table(study.raw / "edda/ring/a.csv", pd.DataFrame({"date": ["2026-03-03"], "steps": [4000]}))
    (study.raw / "finn/ring").mkdir(parents=True)
    (study.raw / "finn/ring/a.csv").write_bytes(bytes(range(256)))
    run(study, pipeline.write_cohort_page)

    html = (study.reports / "cohort.html").read_text()
    text, means = Markup(html.replace("><", "> <")).striptags(), [52, 60, 65]
    low, high = stats.t.interval(0.95, 2, np.mean(means), stats.sem(means))
    assert "People 4 1 with no valid day; 1 with no readable file" in text
    assert "Days 7 5 with no data; 1 with no resting_hr" in text
    assert f"Resting heart rate (bpm) 80, n = 1 59 ({low:.0f} to {high:.0f}), n = 3" in text
    assert "A day was valid if it had resting_hr." in text and "days.needs" in text and "van Hees" not in text
    assert GROUP not in html and not any(person in html for person in study.people())
