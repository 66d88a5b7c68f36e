"""Several readings a day, in whatever form and unit a table has them."""

import numpy as np
import pandas as pd
import pytest

from daywell import pipeline
from tests.ingest.readers.samples import Read
from tests.running import run
from tests.studies import make_study

WEIGHTS = [64.2, 64.0, 64.5, 63.9, 64.1]
TABLES = {
    "cuff": "Date,Time,BP,Pulse\n2025-11-02,06:40,171/101,80\n2025-11-02,12:05,150/90,70\n2025-11-02,22:10,120/70,60",
    "long": "time,measure,value,unit\n2025-11-02 08:00,Body temp,37.0,Cel\n2025-11-02 08:00,Body temp,102.2,[degF]\n"
    "2025-11-02 09:00,blood pressure,142/88,mmHg\n2025-11-02 09:00,weight,150,lbs",
    "walks": "time,steps\n2025-11-02 09:00,3100\n2025-11-02 17:30,900\n2025-11-02 17:30,900",
    "total": "time,steps\n2025-11-02 09:00,3100\n2025-11-02 17:30,900\n2025-11-02 23:59,4000",
    "corrected": "date,steps\n" + "".join(f"2025-11-0{day},{7000 - day}\n" for day in range(2, 9)) + "2025-11-02,7500",
    "sleeps": "date,sleep_minutes,resting_hr\n2025-11-02,0:50,70\n2025-11-02,6h 40min,55",
    "naps": "date,type,sleep_minutes,resting_hr\n2025-11-02,Nap,50,70\n2025-11-02,Nap,30,72",
    "even_walks": "time,steps\n2025-11-02 08:10,1500\n2025-11-02 11:00,2500\n2025-11-02 16:45,4000",
    "broken": "start,end,minutes asleep,time in bed\n2025-11-01 21:10,2025-11-01 23:30,130,140\n"
    "2025-11-02 00:20,2025-11-02 06:20,340,360\n2025-11-02 15:00,2025-11-02 15:40,35,40",
    "doze": "start,end,sleep_minutes,resting_hr\n2025-11-02 13:00,2025-11-02 14:10,65,71",
    "words": "date,BP\n2025-11-02,151/93 (72)\n2025-11-02,141 over 87",
    "fever": "date,Temp (°F)\n2025-11-01,98.1\n2025-11-02,102.2",
    "long_fever": "date,measure,value\n2025-11-02,Temperature,38.8\n2025-11-02,mood,3",
    "finger": "date,temperature\n2025-11-01,34.6\n2025-11-02,36.2",
    "couple": "time,weight\n"
    + "".join(f"2025-10-{day} 07:00,71.0\n" for day in range(25, 32))
    + "2025-11-02 06:30,66.2\n2025-11-02 07:00,71.3\n2025-11-03 07:00,75.1",
    "drawer": "date,steps,sedentary_minutes,calories,skin_temp,sleep_minutes\n2025-11-02,0,1440,1500,0,0\n"
    "2025-11-03,4000,800,1900,0,400",
    "in_bed": "date,steps,resting_hr\n2025-11-02,0,88",
    "scale": "time,weight,fat\n"
    + "".join(f"2025-11-0{day} 07:00,{kg},30\n" for day, kg in enumerate(WEIGHTS, 1))
    + "2025-11-02 19:00,88.0,20\n2025-11-06 19:00,87.6,20\n2025-11-07 07:00,67.1,30",
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = make_study(tmp_path_factory.mktemp("readings"), {"kit": {"kind": "daily"}}, timezone="America/Denver")
    for person, text in TABLES.items():
        (folder := study.raw / person / "kit").mkdir(parents=True)
        for name in ("export.csv", "same export again.csv"):
            (folder / name).write_text(text + "\n")
    run(study, pipeline.gather_measures)
    return study


def with_extremes(name, *values):
    return {name: np.mean(values), f"{name}_min": min(values), f"{name}_max": max(values)}


@pytest.mark.parametrize(
    ("person", "expected"),
    [
        (
            "cuff",
            with_extremes("systolic", 171, 150, 120) | with_extremes("diastolic", 101, 90, 70) | {"heart_rate": 70},
        ),
        (
            "long",
            with_extremes("body_temperature", 37, 39) | {"systolic": 142, "diastolic": 88, "weight": 68.04},
        ),
        ("walks", {"steps": 4000}),
        ("total", {"steps": 4000}),
        ("corrected", {"steps": 7500}),
        ("sleeps", {"sleep_minutes": 400, "nap_minutes": 50, "resting_hr": 55}),
        ("naps", {"nap_minutes": 80}),
        ("even_walks", {"steps": 8000}),
        ("broken", {"sleep_minutes": 470, "minutes_in_bed": 500, "nap_minutes": 35}),
        ("doze", {"nap_minutes": 65}),
        ("words", with_extremes("systolic", 151, 141) | with_extremes("diastolic", 93, 87)),
        ("fever", {"body_temperature": 39}),
        ("long_fever", {"body_temperature": 38.8, "mood": 3}),
        ("finger", {"temperature": 36.2}),
        ("couple", {"weight": 71.3}),
        ("drawer", {}),
        ("in_bed", {"steps": 0, "resting_hr": 88}),
        ("scale", {"weight": 64, "fat": 30}),
    ],
)
def test_a_days_readings_combine(study, person, expected):
    rows = study.table("daily", person)
    found = rows[rows.day.astype(str) == "2025-11-02"].set_index("measure").value.to_dict()
    assert found == pytest.approx(expected, abs=0.01)


def test_every_reading_keeps_its_time(study):
    rows = study.table("readings", "cuff").query("measure == 'systolic'")
    local = rows.time.dt.tz_convert("America/Denver").dt.strftime("%H:%M")
    assert dict(zip(local, rows.value, strict=True)) == {"06:40": 171, "12:05": 150, "22:10": 120}


def test_a_sudden_gain_of_three_kilos_is_the_persons_own(study):
    assert study.table("readings", "scale").query("measure == 'weight'").value.tolist() == [*WEIGHTS, 67.1]


@pytest.mark.parametrize(
    ("header", "cells", "name", "expected"),
    [
        ("skin_temp_f", ["95", "0"], "skin_temperature", [35, np.nan]),
        ("Skin temp (Fahrenheit)", ["1.8", "-0.9"], "skin_temperature", [1, -0.5]),
        ("skin_temperature", ["0", "0.4"], "skin_temperature", [0, 0.4]),
        ("body_temperature", ["37.5", "104"], "body_temperature", [37.5, 40]),
        ("weight", ["70 kg", "154.3 lb"], "weight", [70, 69.99]),
        ("SpO2 (%)", ["0.97", "0.86"], "spo2", [97, 86]),
        ("glucose_mmol_l", ["5", "5", "5", "LO", "High"], "glucose", [90.08, 90.08, 90.08, 40, 400]),
        ("glucose", ["5", "22"], "glucose", [90.08, 396.35]),
        ("glucose", ["95", "110", "28"], "glucose", [95, 110, 28]),
        ("minutes_asleep", ["7:05:30", "6 h 2 min", "380"], "sleep_minutes", [425.5, 362, 380]),
        ("heart_rate_min", ["50"], "heart_rate_min", [50]),
        ("pulse", ["255", "254"], "heart_rate", [np.nan, 254]),
    ],
)
def test_cells_come_to_the_catalogues_unit(tmp_path, header, cells, name, expected):
    lines = [f"date,{header}", *(f"2025-11-0{day},{cell}" for day, cell in enumerate(cells, 1))]
    (path := tmp_path / "a.csv").write_text("\n".join(lines) + "\n")
    np.testing.assert_allclose(Read(path, "daily").rows.channels[name], expected, atol=0.01)


@pytest.mark.parametrize("form", ["plain", "since boot", "rebooted", "since midnight", "two sources"])
def test_steps_are_counted_once(tmp_path, form):
    time, rng = pd.date_range("2025-11-03", periods=3 * 48, freq="30min"), np.random.default_rng(0)
    true = pd.Series(rng.integers(0, 500, len(time)) * (time.hour > 7), time)
    written = {
        "since boot": true.cumsum() + 91_000,
        "rebooted": true.groupby(time > "2025-11-04 14:00").cumsum(),
        "since midnight": true.groupby(time.date).cumsum(),
    }.get(form, true)
    rows = pd.DataFrame({"time": time, "steps": written, "device": "band"})
    if form == "two sources":
        rows = pd.concat([rows, rows.assign(time=time + pd.Timedelta("40s"), steps=true * 9 // 10, device="phone")])
    rows.to_csv(tmp_path / "a.csv", index=False)
    assert np.nansum(Read(tmp_path / "a.csv", "epochs").rows.channels["steps"]) == true.sum()


def test_a_sudden_gain_is_the_persons_own(study):
    assert study.table("daily", "couple").value.iloc[-1] == 75.1


def test_a_long_table_says_which_measures_it_does_not_know(study):
    assert "own names: mood" in study.table("validation", "long_fever").reason.str.cat()
