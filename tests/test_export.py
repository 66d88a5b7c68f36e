import csv
import io

import pandas as pd

from daywell.delivery.export import export_table
from tests.studies import make_study


def test_text_that_a_spreadsheet_would_run_stays_text_and_numbers_stay_numbers(tmp_path):
    study, out = make_study(tmp_path), io.StringIO()
    measures = ["=1+1", " =1+1", "+a", "-a", "@a", "a;=1", "a\r=1", "plain-text; -5 bpm"]
    rows = pd.DataFrame({"person": "=p", "day": pd.Timestamp("2026-03-14").date(), "measure": measures, "value": -1.5})
    study.stored("daily", "=p").write("measures", "key", rows)
    export_table(study, "daily", None, out)
    exported = list(csv.DictReader(io.StringIO(out.getvalue())))
    assert {(row["person"], row["value"]) for row in exported} == {("'=p", "-1.5")}
    safe = {"'=1+1", "' =1+1", "'+a", "'-a", "'@a", "a;'=1", "a\n'=1", "plain-text; -5 bpm"}
    assert {row["measure"] for row in exported} == safe
