from datetime import date

import numpy as np
import pandas as pd
import pytest

from benchmarks.balance import relative_errors
from daywell.core.clock import SECOND
from daywell.delivery.report.page import Page
from daywell.delivery.report.sections import balance as section
from daywell.ingest.datasets.writing import write_table
from daywell.measures.balance.steps import measure_balance
from daywell.measures.balance.sway import autocovariance, measure_trial, memory_s, prediction_ellipse, spectral_bins
from tests.running import prepare
from tests.studies import make_study


def circle(radius_cm, seconds=20, rate_hz=50):
    """Half a turn a second."""
    time = np.arange(seconds * rate_hz) / rate_hz
    return time, radius_cm * np.stack([np.cos(np.pi * time), np.sin(np.pi * time)])


def test_area_velocity_and_frequency_are_those_that_were_published(tmp_path, public_data):
    errors = relative_errors(public_data("balance"), tmp_path)
    assert len(errors) >= 12
    assert (errors < 1e-4).all(axis=None)


def test_the_ellipse_holds_95_percent_of_normal_sway():
    sway = np.random.default_rng(0).multivariate_normal([3, -8], [[2, 1], [1, 1]], 20000).T
    area, outline = prediction_ellipse(sway)
    assert area == pytest.approx(np.pi * 5.991, rel=0.02)
    np.testing.assert_allclose(np.sum(outline * (np.array([[1, -1], [-1, 2]]) @ outline), axis=0), 5.991, rtol=0.04)


def test_a_tremor_lands_in_its_own_bin_whatever_the_rate_offset_and_lean():
    for rate_hz in (50, 100):
        time = np.arange(60 * rate_hz) / rate_hz
        bins = spectral_bins(7 + 0.05 * time + np.sin(2 * np.pi * 6 * time), rate_hz)
        assert bins[2] > 0.99 * bins.sum()


def test_bins_do_not_depend_on_the_length_and_stop_at_half_the_rate():
    noise = np.random.default_rng(0).normal(size=40000)
    np.testing.assert_allclose(spectral_bins(noise[:8000], 100), spectral_bins(noise, 100), rtol=0.15)
    assert np.isnan(spectral_bins(noise, 20)).tolist() == [False] * 4 + [True] * 6


def test_autocovariance_is_the_plain_sum():
    values = np.random.default_rng(0).normal(5, 1, 300)
    centred = values - values.mean()
    np.testing.assert_allclose(autocovariance(values)[:20], [centred[: 300 - k] @ centred[k:] / 300 for k in range(20)])
    assert memory_s(circle(1)[1], 50) == pytest.approx(np.arccos(1 / np.e) / np.pi, abs=0.03)


def test_a_dropout_adds_neither_time_nor_distance():
    time, sway = circle(2)
    kept = (time < 5) | (time >= 10)
    assert measure_trial((time[kept] * SECOND).astype(np.int64), sway[:, kept])["velocity_cm_s"] == pytest.approx(
        2 * np.pi, rel=0.005
    )


def test_a_plate_that_never_moves_gives_a_reason_and_no_measure():
    row = measure_trial(np.arange(500) * SECOND // 50, np.full((2, 500), 4.0))
    assert set(row) == {"duration_s", "reason"}


def test_a_dead_axis_does_not_pass_for_a_person_who_stands_perfectly_still():
    row = measure_trial(np.arange(1000) * SECOND // 50, circle(1)[1] * [[1], [0]])
    assert "never moves in y." in row["reason"]
    assert "sway_area_cm2" not in row


def test_trials_fill_the_table_the_day_and_the_report(tmp_path):
    study = make_study(tmp_path, {"plate": {"kind": "force_plate", "unit": "mm"}})
    trials = {f"2026-03-01T0{radius}-00-00": circle(10 * radius) for radius in (1, 2, 6)}
    trials |= {"undated": circle(30), "short": circle(10, seconds=1)}
    for name, (time, (x, y)) in trials.items():
        write_table(study.raw / "ann" / "plate" / f"{name}.csv", pd.DataFrame({"time": time, "x": x, "y": y}))
    assert measure_balance(prepare(study), "ann", date.max) == 2

    rows = study.table("balance")
    np.testing.assert_allclose(rows.velocity_cm_s, np.pi * np.array([1, 2, 6, np.nan, 3]), rtol=0.005)
    assert rows.reason.notna().tolist() == rows.sway_area_cm2.isna().tolist()
    assert rows.x_sum_3[0] == pytest.approx(rows.x_bin_1[0] + rows.x_bin_2[0] + rows.x_bin_3[0])
    daily = study.stored("measures/balance", "ann").read_all().set_index("measure")
    assert set(daily.day) == {date(2026, 3, 1)}
    assert daily.value["sway_velocity_cm_s"] == rows.velocity_cm_s[1]
    shown = section.content(Page(study, "ann"))
    assert (shown["earlier"], max(shown["path"]["data"][0]["x"])) == (3, 6)

    (study.raw / "ann" / "plate" / "2026-03-01T06-00-00.csv").unlink()
    assert measure_balance(prepare(study), "ann", date.max) == 1
    assert len(study.table("balance")) == 4
