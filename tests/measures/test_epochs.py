import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from benchmarks.measures import beside_the_export
from benchmarks.sleep import days_of_counts
from daywell.measures.minutes import minute_table
from tests.ingest.readers.samples import Read
from tests.measures.days import as_recording, band, measures_of
from tests.running import prepare, validate
from tests.studies import imported_study

DAY = "2026-03-03"
STEPS = 30 * 110 + (16 * 60 - 120) * 10


@pytest.fixture
def rows():
    return band("2026-03-02", 2)


def between(rows, start, end):
    return (rows.time >= pd.Timestamp(start, tz="UTC")) & (rows.time < pd.Timestamp(end, tz="UTC"))


def test_an_ordinary_day_and_the_night_that_ends_on_it(rows):
    rows.loc[between(rows, "2026-03-03 23:00", "2026-03-04"), "heart_rate"] = 90
    assert measures_of(DAY, as_recording(rows)) == pytest.approx(
        {
            "wear_minutes": 1440,
            "steps": STEPS,
            "sedentary_minutes": 90,
            "light_minutes": 840,
            "moderate_minutes": 30,
            "vigorous_minutes": 0,
            "longest_still_minutes": 90,
            "sleep_onset": -1,
            "sleep_waking": 7,
            "sleep_minutes": 480,
            "sleep_efficiency": 100,
            "nap_minutes": 0,
            "resting_hr": 55,
            "skin_temperature": 35,
        },
        abs=0.15,
    )


@pytest.mark.parametrize("columns", [["steps"], ["steps", "heart_rate"]])
def test_a_night_awake_is_zero_sleep_and_a_night_unworn_is_missing(rows, columns):
    rows, night = rows[["time", *columns]], between(rows, "2026-03-02 22:00", "2026-03-03 08:00")
    awake = measures_of(DAY, as_recording(rows.assign(steps=rows.steps.mask(night, 6))))
    assert awake["sleep_minutes"] == 0 and "sleep_onset" not in awake
    unworn = measures_of(DAY, as_recording(rows[~night]))
    assert "steps" in unworn and not {"sleep_minutes", "resting_hr"} & set(unworn)


def test_a_battery_that_dies_in_the_night_is_not_a_short_sleep(rows):
    assert "sleep_minutes" not in measures_of(DAY, as_recording(rows[~between(rows, f"{DAY} 03:00", f"{DAY} 09:00")]))


def test_a_broken_night_keeps_its_ends_and_loses_efficiency(rows):
    rows.loc[between(rows, f"{DAY} 02:00", f"{DAY} 04:00"), "steps"] = 8
    measures = measures_of(DAY, as_recording(rows))
    assert [measures[f"sleep_{name}"] for name in ("onset", "waking", "minutes", "efficiency")] == [-1, 7, 360, 75]


def test_sitting_before_bed_is_told_from_sleep_by_the_pulse(rows):
    rows.loc[between(rows, "2026-03-02 21:00", "2026-03-02 23:00"), "steps"] = 0
    assert measures_of(DAY, as_recording(rows))["sleep_onset"] == -1


def test_a_shift_worker_sleeps_by_day():
    measures = measures_of(DAY, as_recording(band("2026-03-02", 2, asleep=(7, 13))))
    assert (measures["sleep_onset"], measures["sleep_waking"]) == (7, 13)


@pytest.mark.parametrize("columns", [["steps"], ["steps", "heart_rate"]])
def test_zeros_from_a_device_on_the_table_are_not_a_day_without_steps(rows, columns):
    rows.loc[between(rows, f"{DAY} 09:00", "2026-03-04"), ["steps", "heart_rate"]] = 0
    measures = measures_of(DAY, as_recording(rows[["time", *columns]]))
    assert measures["wear_minutes"] == 540 and not {"steps", "light_minutes"} & set(measures)


def test_a_day_in_bed_with_a_pulse_is_zero_steps(rows):
    assert measures_of(DAY, as_recording(rows.assign(steps=0)))["steps"] == 0


@pytest.mark.parametrize(("day", "minutes", "slept"), [("2026-03-29", 1380, 420), ("2026-10-25", 1500, 540)])
def test_the_nights_when_clocks_change(day, minutes, slept):
    rows = band(pd.Timestamp(day) - pd.Timedelta(days=1), 2, timezone="Europe/London")
    measures = measures_of(day, as_recording(rows), timezone="Europe/London")
    assert (measures["wear_minutes"], measures["sleep_minutes"], measures["sleep_waking"]) == (minutes, slept, 7)


@pytest.mark.parametrize("form", ["15min", "1h", "30s", "no zeros"])
def test_rows_of_any_length_give_the_same_steps(rows, form):
    steps = rows.set_index("time").steps
    if form == "no zeros":
        steps = steps.where(np.random.default_rng(0).random(len(steps)) < 0.2, 0)
        given = steps[steps > 0]
    else:
        given = steps.resample(form).ffill() / 2 if form == "30s" else steps.resample(form).sum()
    assert measures_of(DAY, as_recording(given.reset_index()))["steps"] == steps[DAY].sum()


def test_two_devices_do_not_double_the_steps(rows):
    assert measures_of(DAY, as_recording(rows), as_recording(rows[["time", "steps"]]))["steps"] == STEPS


def test_a_devices_own_sleep_record_is_believed(rows):
    rows["asleep"] = np.where(between(rows, f"{DAY} 00:30", f"{DAY} 06:00"), 1, np.nan)
    assert measures_of(DAY, as_recording(rows))["sleep_minutes"] == 330


def test_counts_are_scored_as_sleep(rows):
    measures = measures_of(DAY, as_recording(rows[["time"]].assign(counts=rows.steps * 60 + 5)))
    assert measures["sleep_minutes"] == pytest.approx(480, abs=6) and "steps" not in measures


def test_fitabase_steps_and_nights_agree_with_the_export(public_data, tmp_path):
    source = tmp_path / "export"
    source.mkdir()
    for path in public_data("fitabase").glob("*.csv"):
        table = pd.read_csv(path)
        table[table.Id.isin([1503960366, 4020332650, 5553957443])].to_csv(source / path.name, index=False)
    days = beside_the_export(prepare(imported_study(tmp_path / "study", "fitabase", source)), source)
    counted = days[days.steps.notna()]
    assert len(counted) > 65 and ((counted.steps / counted.TotalSteps - 1).abs() < 0.02).mean() > 0.93
    assert (days.TotalSteps == 0).sum() > 10 and days.steps[days.TotalSteps == 0].isna().all()
    nights = days[days.TotalSleepRecords == 1]
    assert (60 * (nights.sleep_waking - nights.sleep_onset) - nights.TotalTimeInBed).abs().median() < 60


def pick(measures, *names):
    return [measures.get(name) for name in names]


@pytest.mark.parametrize("asleep", [(13, 21), (16, 0), (10, 18)])
def test_the_resting_pulse_follows_the_sleep_to_any_hour(asleep):
    rows = band("2026-03-02", 2, asleep=asleep)
    rows["steps"] = np.where(rows.heart_rate > 65, 9, 0)
    found = pick(measures_of(DAY, as_recording(rows)), "sleep_minutes", "resting_hr")
    assert found == pytest.approx([480, 55], abs=0.5)


def test_the_pulse_finds_the_night_within_two_days_in_bed(rows):
    found = pick(measures_of(DAY, as_recording(rows.assign(steps=0))), "sleep_minutes", "resting_hr")
    assert found == pytest.approx([480, 55], abs=0.5)


def test_a_recording_that_starts_in_mid_sleep_is_no_short_night(rows):
    measures = measures_of(DAY, as_recording(rows[rows.time >= f"{DAY} 00:00Z"]))
    assert "sleep_minutes" not in measures and measures["resting_hr"] == pytest.approx(55, abs=0.5)


def test_a_nap_stands_beside_the_night(rows):
    night, nap = between(rows, "2026-03-02 22:30", f"{DAY} 05:30"), between(rows, f"{DAY} 14:00", f"{DAY} 15:10")
    measures = measures_of(DAY, as_recording(rows.assign(asleep=night | nap)))
    assert pick(measures, "sleep_minutes", "nap_minutes") == [420, 70]


def test_a_pulse_that_stands_still_is_no_wear(rows):
    rows.loc[between(rows, "2026-03-02 20:00", f"{DAY} 09:00"), ["steps", "heart_rate"]] = 0, 81
    assert pick(measures_of(DAY, as_recording(rows)), "wear_minutes", "sleep_minutes", "resting_hr") == [
        900,
        None,
        None,
    ]


@pytest.mark.parametrize("lost", ["a third of each hour", "the evening"])
def test_a_day_with_much_lost_has_no_totals(rows, lost):
    kept = rows.time.dt.minute < 40 if lost == "a third of each hour" else rows.time < f"{DAY} 17:00Z"
    measures = measures_of(DAY, as_recording(rows[kept]))
    assert "steps" not in measures and measures.get("sleep_minutes", 480) == 480


@pytest.mark.parametrize("every", ["D", "h"])
def test_totals_among_their_parts_count_once(rows, every):
    totals = rows.steps.groupby(rows.time.dt.floor(every) + pd.Timedelta("1s")).sum().reset_index()
    assert measures_of(DAY, as_recording(pd.concat([rows, totals]).sort_values("time")))["steps"] == STEPS


@pytest.fixture
def counts(rows):
    """Awake, hundreds or thousands a minute. Asleep, a twitch now and then."""
    rng = np.random.default_rng(1)
    values = np.where(rows.heart_rate > 65, rng.integers(400, 2500, len(rows)), 30 * (rng.random(len(rows)) < 0.06))
    return rows[["time"]].assign(counts=values)


def test_a_long_waking_does_not_halve_the_night(counts):
    counts.loc[between(counts, f"{DAY} 00:40", f"{DAY} 02:20"), "counts"] = np.arange(700, 800)
    assert pick(measures_of(DAY, as_recording(counts)), "sleep_onset", "sleep_minutes") == pytest.approx(
        [-1, 380], abs=3
    )


@pytest.mark.parametrize("floor", [0, 7])
def test_a_shelf_with_stray_counts_gives_no_measure(counts, floor):
    counts["counts"] = floor + 150 * (np.arange(len(counts)) % 97 == 50)
    measures = measures_of(DAY, as_recording(counts))
    assert set(measures) == {"wear_minutes"} and measures["wear_minutes"] < 20


def test_counts_are_judged_by_their_placement(counts):
    counts.loc[between(counts, f"{DAY} 21:30", "2026-03-04"), "counts"] = 0
    hip, wrist = (
        minute_table(date.fromisoformat(DAY), "UTC", [("a", as_recording(counts), place)])[420:]
        for place in ("hip", "wrist")
    )
    assert (hip.worn.sum(), wrist.worn.sum()) == (870, 1020)
    assert hip.intensity.max() == 2 and wrist.intensity.max() == 0


def test_real_weeks_of_counts_have_nights_and_their_shelf_has_none(public_data, tmp_path):
    study = imported_study(tmp_path, "depresjon", public_data("depresjon"))
    for person in set(study.people()) - {"control_9"}:
        shutil.rmtree(study.raw / person)
    days = days_of_counts(validate(study), "control_9")
    assert days.worn.sum() > 10 and days.sleep[days.worn].between(180, 780).all()
    assert days.shelf.sum() > 3 and not days.measured[days.shelf].any()


@pytest.mark.parametrize(("start", "end"), [("03 04:40", "03 05:55"), ("02 23:50", "03 01:05")])
def test_the_pulse_joins_a_short_sleep_to_the_night_across_a_long_waking(rows, start, end):
    rows.loc[between(rows, f"2026-03-{start}", f"2026-03-{end}"), ["steps", "heart_rate"]] += [10, 20]
    assert measures_of(DAY, as_recording(rows))["sleep_minutes"] == 405


def test_a_rest_with_the_nights_pulse_is_a_nap(rows):
    rows.loc[between(rows, "2026-03-03 14:00", "2026-03-03 15:30"), "heart_rate"] -= 19
    measures = measures_of(DAY, as_recording(rows))
    assert (measures["sleep_minutes"], measures["nap_minutes"]) == (480, 90)


@pytest.mark.parametrize(("flag", "off"), [("worn", 0), ("off_wrist", 1)])
def test_a_devices_own_flag_of_wear_counts(rows, flag, off):
    rows[flag] = np.where(between(rows, "2026-03-02 22:00", "2026-03-03 07:00"), off, 1 - off)
    measures = measures_of(DAY, as_recording(rows))
    assert measures["wear_minutes"] == 17 * 60
    assert not {"sleep_minutes", "resting_hr", f"night_{flag}"} & set(measures)


def test_a_day_that_ends_hours_before_yesterday_did_has_no_totals(rows):
    rows = rows[rows.time.dt.hour >= 7]
    assert "steps" in measures_of(DAY, as_recording(rows[rows.time < pd.Timestamp("2026-03-03 20:30Z")]))
    assert "steps" not in measures_of(DAY, as_recording(rows[rows.time < pd.Timestamp("2026-03-03 18:30Z")]))


@pytest.mark.parametrize(
    ("slept_in", "written_in"),
    [
        ("America/Los_Angeles", "America/Los_Angeles"),
        ("Asia/Singapore", "Asia/Singapore"),
        ("Pacific/Auckland", "Pacific/Auckland"),
        ("Europe/Madrid", "America/New_York"),
    ],
)
def test_bedtime_is_on_the_clock_where_the_person_slept(tmp_path, slept_in, written_in):
    rows = band("2026-03-01", 5, timezone=slept_in)
    rows.assign(time=rows.time.dt.tz_convert(written_in)).to_csv(tmp_path / "a.csv", index=False)
    measures = measures_of(DAY, Read(tmp_path / "a.csv", "epochs", "Europe/Madrid").rows, timezone="Europe/Madrid")
    assert [measures[name] for name in ("sleep_onset", "sleep_waking", "sleep_minutes")] == pytest.approx([-1, 7, 480])
    assert not any("ahead" in name for name in measures)
