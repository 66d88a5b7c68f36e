"""Limits, gaps and notes, from raw files to the ``wellness`` table. The days are simulated."""

import shutil
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from daywell import score_days
from daywell.core.catalogue import BUILT_IN
from daywell.core.errors import UsageError
from daywell.delivery.report.overview import morning_list
from daywell.delivery.report.wording import short_day
from daywell.ingest.datasets.writing import write_table
from daywell.ingest.steps.calendar import last_recorded_day
from daywell.params.wellness import WellnessParams
from daywell.storage.notes import Care, Note
from daywell.tasks.performing import perform
from daywell.tasks.run import Run
from daywell.wellness.records import Records
from daywell.wellness.steps import score_wellness
from daywell.wellness.verdicts import MOST_UNKNOWN, judge_cohort
from tests.studies import RING, copy_study, make_study, write_nights
from tests.wellness.nights import score

FIRST, DAYS = date(2026, 3, 1), 30
USUAL = {"resting_hr": (60, 1), "spo2": (96, 0.3), "breathing_rate": (14, 0.2), "steps": (7000, 300)}


def nights(days=DAYS, **changes):
    """``changes`` maps a measure to the values of its last days."""
    wave = np.resize([0, 1, -1, 0.5, -0.5], days)
    rows = pd.DataFrame({"date": pd.date_range(FIRST, periods=days)} | {n: m + s * wave for n, (m, s) in USUAL.items()})
    for name, values in changes.items():
        rows.loc[days - len(values) :, name] = values
    return rows


def judged(people, notes=(), sensor="ring", firings=None, **params):
    wide = pd.concat(people, names=["person", None]).reset_index(level=0).rename(columns={"date": "day"})
    daily = wide.melt(["person", "day"], var_name="measure").dropna().assign(source=sensor)
    heard = daily[["person", "day"]].drop_duplicates().assign(sensor=sensor, firings=np.nan)
    if firings:
        heard["firings"] = heard.merge(wide)[firings].to_numpy()
    spans = dict.fromkeys(people, (FIRST, wide.day.max().date()))
    records = Records(daily, daily[:0], daily[:0], heard, spans, {name: Care(list(notes)) for name in people})
    return judge_cohort(records, WellnessParams(**params), BUILT_IN)[0]


def day(number):
    return FIRST + timedelta(number)


@pytest.mark.parametrize(
    ("name", "value"),
    [("spo2", 84), ("resting_hr", 128), ("resting_hr", 31), ("breathing_rate", 27), ("body_temperature", 39.2)],
)
@pytest.mark.parametrize(("days", "lasting"), [(3, 1), (60, 60), (60, 30)])
def test_a_value_past_a_limit_is_urgent_from_the_first_day_and_for_as_long_as_it_lasts(name, value, days, lasting):
    rows = judged({"ann": nights(days, **{name: [value] * lasting})})
    assert list(rows.urgent) == [False] * (days - lasting) + [True] * lasting
    assert set(rows.status[rows.urgent]) == {"alert"} and set(rows.score[rows.urgent]) == {0}
    label = BUILT_IN.describe(name).label
    assert rows.reasons.iloc[-1].startswith(f"{label} {value}") and rows.reasons.iloc[-1].count(label) == 1


def test_a_study_moves_one_end_of_a_limit_and_a_misspelt_one_is_refused():
    people = {"ann": nights(resting_hr=[33, 120])}
    assert list(judged(people, limits={"resting_hr": {"low": 30}}).urgent[-2:]) == [False, True]
    with pytest.raises(UsageError, match="Did you mean resting_hr"):
        score_days(nights(), params={"wellness": {"limits": {"restng_hr": {"low": 30}}}})


def test_a_feed_that_repeats_its_last_day_is_only_partly_seen():
    stuck = {name: [mean] * 5 for name, (mean, _) in USUAL.items()}
    rows = judged({"ann": nights(31, **stuck), "bob": nights(31, **stuck | {"steps": [7000, 7100] * 2})})
    assert list(rows.gap[rows.person == "ann"][-6:]) == ["", "", *["partial"] * 4]
    assert rows.reasons[rows.person == "ann"].iloc[-1].startswith("ring has given the same values since Thu 26 Mar")
    assert set(rows.gap[rows.person == "bob"]) == {""}


def test_a_dangerous_reading_stands_until_it_is_measured_again():
    rows = judged({"ann": nights(systolic=[195, np.nan, np.nan, 130])})
    assert list(rows.status[-4:]) == ["alert", "watch", "watch", "usual"]
    assert rows.reasons.iloc[-2].endswith("on Fri 27 Mar and not measured since")


def test_weight_gained_within_days_is_urgent_until_it_is_lost_and_one_low_reading_is_no_gain():
    gained = judged({"ann": nights(weight=[70, 70, 70.9, 71.6, 72.5, 72.6, 72.6, 72.5, 70.4])})
    assert list(gained.urgent[-9:]) == [False] * 4 + [True] * 4 + [False]
    assert not judged({"ann": nights(weight=[70, 70.1, 66, 70, 70.2])}).urgent.any()


def test_a_day_that_was_hardly_seen_is_no_data_unless_it_is_alarming():
    last = judged({"ann": nights(wear_minutes=[1400] * 29 + [180])}).iloc[-1]
    assert (last.status, last.reasons) == ("no_data", "worn for only 3.0 hours") and np.isnan(last.score)
    assert judged({"ann": nights(wear_minutes=[1400] * 29 + [180], spo2=[80])}).urgent.iloc[-1]
    assert judged({"ann": nights(wear_minutes=[480] * 30)}).status.iloc[-1] == "usual"


def test_stray_steps_are_a_shelf_without_a_pulse_and_a_day_in_bed_with_one():
    off = dict.fromkeys(["resting_hr", "spo2", "breathing_rate"], [np.nan] * 3)
    assert set(judged({"ann": nights(steps=[14, 40, 9], **off)}).status[-3:]) == {"no_data"}
    assert judged({"ann": nights(steps=[14, 40, 9])}).status.iloc[-1] == "alert"


def test_a_measure_that_stops_is_named_with_its_last_day_until_a_new_normal():
    people = {"ann": nights(resting_hr=[np.nan] * 10, spo2=[np.nan] * 10)}
    last = judged(people).iloc[-1]
    assert (last.gap, last.reasons) == ("partial", "no data on blood oxygen or resting heart rate since Fri 20 Mar")
    last = judged(people, [Note(day(25), day(25), "new_normal")]).iloc[-1]
    assert (last.status, last.gap) == ("learning", "")


def test_a_feed_that_fails_is_an_outage_and_one_quiet_home_is_not():
    usual = nights()[["date"]].assign(steps=np.resize([900, 950, 870], DAYS))
    failing = usual.assign(steps=[*usual.steps[:25], 30, 0, 480, 910, 880])
    rows = judged(dict.fromkeys("abcd", failing), firings="steps")
    assert list(rows.gap[-6:]) == ["", "outage", "outage", "outage", "", ""]
    assert set(rows.status[rows.gap == "outage"]) == {"no_data"} and "alert" not in set(rows.status)
    assert "outage" not in set(judged(dict.fromkeys("abc", usual) | {"d": failing}, firings="steps").gap)


def test_days_away_are_no_data_and_days_of_illness_are_never_learnt():
    rows = judged({"ann": nights(steps=[900] * 4)}, [Note(day(26), day(40), "away", "hospital")])
    assert set(zip(rows.status[-4:], rows.reasons[-4:], strict=True)) == {("no_data", "away: hospital")}
    people = {"ann": nights(70, resting_hr=[80] * 40)}
    assert judged(people).status.iloc[-1] == "usual"
    assert judged(people, [Note(day(30), day(69), "ill")]).status.iloc[-1] == "alert"


def test_thousands_of_columns_are_not_all_watched_and_the_row_says_so():
    wide = pd.concat([nights(1), pd.DataFrame([range(3000)]).add_prefix("c")], axis=1)
    rows = judged({"ann": nights(spo2=[80]), "bo": wide}).set_index("person")
    assert rows.urgent["ann"].iloc[-1] and f"{3000 - MOST_UNKNOWN:,} unknown" in rows.reasons["bo"].iloc[0]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = make_study(
        tmp_path_factory.mktemp("study"), RING | {"strap": {"kind": "daily"}}, timezone="Pacific/Auckland"
    )
    for person in ("cuff", "two", "copd", "swap"):
        write_table(study.raw / person / "ring" / "nights.csv", nights(20 if person == "swap" else DAYS))
    cuff = {"date": ["2026-03-30 07:10", "2026-03-30 07:14"], "systolic": [196, 141], "diastolic": [99, 90]}
    write_table(study.raw / "cuff" / "strap" / "cuff.csv", pd.DataFrame(cuff))
    write_table(study.raw / "two" / "strap" / "nights.csv", nights(spo2=[82])[-1:])
    write_table(study.raw / "swap" / "strap" / "nights.csv", nights(resting_hr=[68, 69] * 5)[-10:])
    write_table(study.raw / "copd" / "ring" / "nights.csv", nights(spo2=[88] * 29 + [84]))
    (study.raw / "copd" / "profile.yaml").write_text("limits: {spo2: {low: 85}}")
    write_nights(study, "two", "2026-04-28", 1, name="mistyped.csv")
    write_nights(study, "cuff", date.today() + timedelta(40), 3, name="future.csv")
    score(study)
    return study


def test_limits_hold_against_every_reading_of_every_device_and_a_person_has_their_own(study):
    urgent = study.table("wellness").query("urgent").set_index("person")
    assert urgent.day.to_dict() == dict.fromkeys(["copd", "cuff", "two"], date(2026, 3, 30)) and len(urgent) == 3
    assert urgent.reasons["cuff"] == "systolic pressure 196 mmHg, above the limit of 180"


def test_a_wrong_date_does_not_move_the_studys_last_day(study):
    assert last_recorded_day(study) == date(2026, 3, 30)


def test_the_list_names_a_sensor_whose_rows_lie_in_the_future(study):
    ahead = [(line.standing.person, text) for line in morning_list(study) for text in line.why() if "its clock" in text]
    assert [person for person, _ in ahead] == ["cuff"]
    assert ahead[0][1].startswith(f"Rows of ring are dated up to {short_day(date.today() + timedelta(42))}")


def test_a_new_device_is_named_and_gets_a_baseline_of_its_own(study):
    rows = study.table("wellness", "swap")[-10:]
    assert list(rows.status) == ["learning"] * 5 + ["usual"] * 5 and "strap" in rows.reasons.iloc[0]
    devices = study.table("devices", "swap")
    assert list(devices.days_with_data) == [20, 10]
    assert devices.last_heard.dt.tz_convert("Pacific/Auckland").dt.day.tolist() == [20, 30]


def test_one_damaged_file_stops_nobody_elses_score(study, tmp_path):
    study = copy_study(study, tmp_path / "copy")
    path = study.stored("daily", "swap").path("measures")
    content = path.read_bytes()
    path.write_bytes(content[:4] + b"\xff" * 200 + content[204:])
    shutil.rmtree(study.results / "wellness")
    failures = perform(Run(study, "v2", date(2026, 3, 30)), score_wellness)
    assert list(failures) == ["swap"] and f"{path} is damaged" in failures["swap"].message
    assert study.table("wellness").urgent.sum() == 3
