import csv
import io
import statistics

import pandas as pd
import pytest

from daywell.delivery.export import export_table
from tests.places import with_params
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


@pytest.fixture
def week(tmp_path):
    """From Thursday to Tuesday. Friday was hardly worn, and Monday has no data."""
    study = make_study(tmp_path, people={"ann": {"group": "rehab"}})
    days = pd.date_range("2026-03-05", periods=6).date
    wide = {"day": days, "wear_minutes": [900, 200, 900, 900, None, 900], "steps": [1000, 50, 4000, 6000, None, 3000]}
    wide |= {"sleep_onset": [-1, None, None, None, None, None], "=valid": 1.0, "valid": 1.0}
    rows = pd.DataFrame(wide).drop(4).melt("day", var_name="measure").dropna()
    (study.raw / "ann").mkdir()
    study.stored("daily", "ann").write("measures", "key", rows.assign(person="ann", source="band"))
    study.stored("wellness", "ann").write("days", "key", pd.DataFrame({"person": "ann", "day": days}))
    return study


def exported(daywell, study, *arguments):
    outcome = daywell("export", *arguments, "--study", study.root)
    assert outcome.status == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out))


def test_days_has_every_day_and_says_which_are_valid(week, daywell):
    days = exported(daywell, week, "days")
    assert list(days)[:5] == ["person", "day", "weekend", "valid", "'=valid"] and "valid_measure" in days
    assert days.weekend.tolist() == [False, False, True, True, False, False]
    assert days.valid.tolist() == [True, False, True, True, False, True]
    stricter = with_params(week, days={"needs": ["sleep_onset"], "weekend": ["friday"]}).table("days")
    assert (stricter.valid.sum(), stricter.weekend.argmax()) == (1, 1)


def test_the_summary_is_over_valid_days(week, daywell):
    steps = exported(daywell, week, "summary").set_index("measure").loc["steps"]
    assert steps[["group", "days", "mean", "median"]].tolist() == ["rehab", 4, 3500, 3500]
    assert (steps.weekday_mean, steps.weekend_mean) == (2000, 5000)
    assert steps.sd == pytest.approx(statistics.stdev([1000, 4000, 6000, 3000]))


def test_the_dictionary_gives_the_unit_in_which_values_are_stored(week, daywell):
    entries = exported(daywell, week, "dictionary").set_index("measure")
    assert entries.loc["wear_minutes", ["label", "unit", "lowest", "sources"]].tolist() == [
        "wear time",
        "min",
        0,
        "band",
    ]
    assert entries.unit["sleep_onset"] == "hours from midnight"


@pytest.mark.parametrize("name", ["days", "summary", "dictionary", "daily", "heart"])
def test_any_table_can_be_had_as_parquet_and_from_an_empty_study(week, daywell, tmp_path, name):
    for study in (week, make_study(tmp_path / "empty")):
        assert daywell("export", name, "--parquet", tmp_path / "out.parquet", "--study", study.root).status == 0
        assert pd.read_parquet(tmp_path / "out.parquet").shape == exported(daywell, study, name).shape
    assert daywell("export", name, "--parquet", week.raw / "ann" / "a.parquet", "--study", week.root).status == 2
