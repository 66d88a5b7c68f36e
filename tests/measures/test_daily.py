"""What may enter the daily table, and what leaves it again."""

import shutil

import numpy as np
import pandas as pd
import pytest

from daywell import pipeline
from daywell.core.errors import UsageError
from daywell.ingest.datasets.writing import write_table
from daywell.params.file import remove_params
from tests.measures.days import band
from tests.places import section_text, with_params
from tests.running import run
from tests.studies import RING, make_study, write_nights
from tests.wellness.nights import daily, measure, score

DAYS = pd.date_range("2026-03-01", periods=40).date


def write_days(study, sensor, days, **columns):
    write_table(study.raw / "ann" / sensor / "days.csv", pd.DataFrame({"date": days, **columns}))


@pytest.mark.parametrize("band_kind", ["daily", "epochs"])
@pytest.mark.parametrize("ring_kind", ["daily", "epochs"])
def test_two_devices_never_alternate_in_one_series(tmp_path, band_kind, ring_kind):
    study = make_study(tmp_path, {"band": {"kind": band_kind}, "ring": {"kind": ring_kind}})
    for sensor, kind, days, bpm in (("band", band_kind, [0, 1, 3, 5], 55), ("ring", ring_kind, list(range(6)), 66)):
        if kind == "daily":
            write_days(study, sensor, DAYS[days], resting_hr=bpm)
        else:
            rows = band("2026-03-01", 6).assign(heart_rate=bpm)
            write_table(study.raw / "ann" / sensor / "a.parquet", rows[np.isin(rows.index // 1440, days)])
    measure(study)
    series = study.table("daily").query("measure == 'resting_hr'")
    assert len(series) >= 4
    assert set(zip(series.source, series.value, strict=True)) in ({("band", 55)}, {("ring", 66)})


def test_a_device_that_takes_over_gets_a_baseline_of_its_own(tmp_path):
    study, rng = make_study(tmp_path, {"band": {"kind": "daily"}} | RING), np.random.default_rng(0)
    write_days(study, "band", DAYS[:16], resting_hr=rng.uniform(54, 56, 16))
    write_days(study, "ring", DAYS[10:], resting_hr=[*rng.uniform(69, 71, 28), 85, 85])
    status = score(study).status
    assert list(study.table("daily").source) == ["band"] * 16 + ["ring"] * 17
    assert not {"alert", "watch"} & set(status[:38]) and status[39] in ("alert", "watch")
    assert "from ring is left out on 13 days: the series is from another source" in section_text(
        study, "ann", "measures"
    )


def test_what_cannot_be_a_reading_is_left_out_with_a_caution(tmp_path):
    study = make_study(tmp_path, RING)
    write_days(study, "ring", DAYS[:2], resting_hr=[0, 60], SpO2=[970, 97], steps=[-5, 0], hrv_rmssd=[1e30, 40])
    measure(study)
    assert daily(study, "ann").T.to_dict() == {
        "2026-03-02": {"hrv_rmssd": 40, "resting_hr": 60, "spo2": 97, "steps": 0}
    }
    (verdict,) = study.table("validation").itertuples()
    assert verdict.status == "repaired"
    assert "1 of resting_hr: 0 means no reading" in verdict.reason
    assert all(f"1 of {name}: outside the possible" in verdict.reason for name in ("spo2", "steps", "hrv_rmssd"))


def test_an_entry_in_the_parameters_is_all_that_a_new_measure_needs(tmp_path):
    entry = {"label": "core heat", "unit": "°C", "direction": "high", "other_names": ["Tcore"], "vital": True}
    entry |= {"possible": [30, 43], "no_reading": [-1], "floor": 0.1, "decimals": 1}
    study = make_study(tmp_path, RING | {"band": {"kind": "epochs"}}, measures={"core_heat": entry})
    fahrenheit = [*np.random.default_rng(0).uniform(98.3, 98.9, 20), 0, 104, 104]
    write_days(study, "ring", DAYS[:23], **{"T-core (°F)": fahrenheit})
    write_table(study.raw / "bo/band/a.csv", band("2026-03-01", 2).assign(tcore=np.tile([36.5, -1], 1440)))
    days = score(study)
    assert "core heat 40.0 °C" in days.query("person == 'ann'").reasons.iloc[-1]
    assert len(daily(study, "ann")) == 22
    assert daily(study, "bo").core_heat.tolist() == [36.5, 36.5]
    assert set(
        score(with_params(study, measures={"core_heat": {"direction": "low"}})).query("person == 'ann'").reasons
    ) == {""}


def test_a_wrong_entry_names_its_place(tmp_path):
    with pytest.raises(UsageError, match=r"measures\.water\.possible: write the lowest value first"):
        make_study(tmp_path, measures={"water": {"possible": [70, 30]}})


def test_a_new_label_renews_the_pages_and_reads_no_file_again(tmp_path):
    study = make_study(tmp_path, RING)
    write_nights(study, "ann", "2026-03-01", 3)
    run(study, pipeline.write_page)
    built = run(study := with_params(study, measures={"resting_hr": {"label": "night pulse"}}), pipeline.write_page)
    assert set(+built) == {"score_wellness", "write_page", "write_cohort_page"}
    assert "Night pulse" in (study.reports / "people/ann/index.html").read_text()


def test_the_measures_of_a_removed_step_or_sensor_go(tmp_path):
    study = make_study(tmp_path, RING | {"band": {"kind": "epochs"}, "scale": {"kind": "daily"}})
    write_days(study, "ring", DAYS[:2], hrv_rmssd=40)
    write_days(study, "scale", DAYS[:2], weight=70)
    write_table(study.raw / "ann/band/a.parquet", band("2026-03-01", 2))
    measure(study)
    assert {"hrv_rmssd", "weight", "steps"} <= set(daily(study, "ann"))
    (stray := study.interims / "ann/measures/of_an_older_release").mkdir()
    shutil.rmtree(study.raw / "ann" / "ring")
    fewer = [step for step in pipeline.STEPS if step is not pipeline.measure_minutes]
    run(study, pipeline.gather_measures, steps=fewer)
    assert set(daily(study, "ann")) == {"weight"} and not stray.exists()
    remove_params(study.root / "params.yaml", "sensors", "scale")
    run(study := with_params(study), pipeline.gather_measures, steps=fewer)
    assert study.table("daily").empty
