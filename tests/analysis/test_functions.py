"""The functions for notebooks, against a study that holds the same recordings."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import daywell
from daywell import pipeline
from daywell.ingest.datasets.writing import signal_table, write_table
from tests.measures.days import band
from tests.running import run
from tests.studies import RING, make_study, write_nights, write_session
from tests.wellness.simulated import wrist

pytestmark = pytest.mark.slow

ZONE = "Asia/Kolkata"
WRIST = {"wrist": {"kind": "accelerometer", "placement": "wrist"}}


def test_a_file_is_read_in_our_units_and_the_zone_asked_for(tmp_path):
    rows = signal_table(
        pd.Timestamp("2026-03-01 09:00"), 50, np.random.default_rng(0).normal([0, 0, 9.8], 0.3, (900, 3))
    )
    write_table(path := tmp_path / "a.csv", rows)
    samples = daywell.read(path, timezone=ZONE, unit="m/s2")
    assert (samples.index.name, samples.index[0]) == ("time", pd.Timestamp("2026-03-01 09:00+05:30"))
    np.testing.assert_allclose(samples, rows[list("xyz")] / 9.80665, rtol=1e-5)


def test_what_a_study_would_refuse_is_an_error_and_what_it_would_mend_a_warning(tmp_path):
    flat = signal_table(pd.Timestamp("2026-03-01"), 50, np.tile([0.0, 0.0, 1.0], (900, 1)))
    with pytest.raises(daywell.DaywellError, match="The table: it is a flat line"):
        daywell.daily_measures(flat)
    with pytest.raises(daywell.DaywellError, match=r"none\.cwa: no such file"):
        daywell.read(tmp_path / "none.cwa")
    with pytest.raises(daywell.DaywellError, match="Did you mean Europe/London"):
        daywell.read(flat, timezone="Londn")
    with pytest.warns(daywell.DataWarning, match="The rows of 7: .*spo2"):
        scores = daywell.score_days(pd.DataFrame({"person": 7, "day": ["2026-03-01", "2026-03-02"], "spo2": [970, 97]}))
    assert scores.person.tolist() == [7, 7]


@pytest.mark.parametrize("kind", ["accelerometer", "epochs"])
def test_daily_measures_are_those_of_a_study(tmp_path, kind):
    study = make_study(tmp_path, {"wrist": {"kind": kind, "placement": "wrist"}}, timezone=ZONE)
    if kind == "epochs":
        rows = band("2026-03-01", 3, timezone=ZONE)
    else:
        values = wrist([("awake", 180), ("sleep", 480), ("awake", 400), ("walk", 60), ("awake", 500)], 13)
        rows = signal_table(pd.Timestamp("2026-02-28 20:00", tz=ZONE), 13, values)
    write_table(path := study.raw / "ann/wrist/a.parquet", rows)
    run(study, pipeline.gather_measures, skip=[pipeline.extract_features])
    expected = study.table("daily")[["day", "measure", "value"]]
    assert {"sleep_minutes", "steps"} <= set(expected.measure)
    pd.testing.assert_frame_equal(daywell.daily_measures(path, placement="wrist", timezone=ZONE), expected)
    samples = daywell.read(path, timezone=ZONE)
    pd.testing.assert_frame_equal(daywell.daily_measures(samples, placement="wrist"), expected, rtol=1e-3)


@pytest.mark.parametrize("labelled", [False, True])
def test_activities_are_those_of_a_study(tmp_path, labelled):
    study = make_study(tmp_path, {"left": WRIST["wrist"]})
    path = write_session(study, "ann", "2026-03-01 09:00", sensor="left", labelled=labelled)
    run(study, pipeline.join_bouts)
    model = study.model_store("ann", "activity").champion.load() if labelled else None
    found = daywell.label_activities(daywell.read(path), placement="wrist", model=model)
    assert "running" in set(found.activity)
    pd.testing.assert_frame_equal(found, study.table("activities")[list(found)], check_dtype=False)


def test_scores_are_those_of_a_study_from_a_long_or_a_wide_table(tmp_path):
    study = make_study(tmp_path, RING, wellness={"alert_rate": 0.05})
    for seed, person in enumerate(("ann", "bo")):
        write_nights(study, person, "2026-03-01", 25, seed=seed)
    write_nights(study, "ann", "2026-03-26", 3, resting_hr=80, name="raised.csv")
    run(study, pipeline.score_wellness)
    expected, long = study.table("wellness").drop(columns="data_version"), study.table("daily")
    assert "alert" in set(expected.status)
    for table in (long, long.pivot(index=["person", "day"], columns="measure", values="value")):
        pd.testing.assert_frame_equal(daywell.score_days(table, params={"wellness": {"alert_rate": 0.05}}), expected)


def test_they_load_none_of_the_four_tools_and_leave_no_file(tmp_path):
    path = write_session(make_study(tmp_path / "study"), "ann", "2026-03-01 09:00")
    (empty := tmp_path / "empty").mkdir()
    program = f"""
import sys, daywell
daywell.score_days(daywell.daily_measures({str(path)!r}))
daywell.label_activities(daywell.read({str(path)!r}), placement="wrist")
print(sorted({{"prefect", "mlflow", "dvc", "great_expectations"}} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=empty, text=True) == "[]\n"
    assert not list(empty.iterdir())
