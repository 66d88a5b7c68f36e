import shutil
from datetime import date

import pandas as pd
import pytest

from daywell import Study
from daywell.ingest.datasets.writing import write_table
from daywell.measures.steps.daily import gather_measures, measure_activities
from tests.measures.days import band
from tests.studies import RING, make_study, modification_times, write_nights
from tests.wellness.nights import daily, measure, score


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    study = make_study(tmp_path_factory.mktemp("scored"), RING | {"band": {"kind": "epochs"}})
    write_nights(study, "ann", "2026-03-01", 20)
    for day, rows in band("2026-03-01", 12).groupby(lambda row: row // 1440):
        write_table(study.raw / "bo" / "band" / f"{day:02}.parquet", rows)
    measure(study)
    score(study)
    return study


@pytest.fixture
def study(scored, tmp_path):
    return Study.open(shutil.copytree(scored.root, tmp_path / "copy"))


def test_a_silent_device_is_no_data_and_has_no_score(scored):
    days = scored.table("wellness", "bo")
    assert len(days) == 20 and set(days.status[12:]) == {"no_data"}
    assert days.score[12:].isna().all() and days.score[10:12].notna().all()


def test_a_new_night_builds_only_itself_and_equals_a_rebuild(study):
    before = study.table("wellness", "bo")
    write_table(study.raw / "bo" / "band" / "12.parquet", band("2026-03-13", 1, seed=1))
    built = measure(study)
    assert (built["tabulate_minutes"], built["measure_minutes"], built["measure_drift"]) == (1, 1, 1)
    after, measures = score(study, data_version="v2"), study.table("daily")
    pd.testing.assert_frame_equal(study.table("wellness", "bo")[:12], before[:12])
    assert study.table("wellness", "bo").data_version[12] == "v2"

    for folder in (study.root / "data" / "interim", study.results / "daily", study.results / "wellness"):
        shutil.rmtree(folder)
    measure(study)
    pd.testing.assert_frame_equal(study.table("daily"), measures, check_exact=True)
    pd.testing.assert_frame_equal(score(study).drop(columns="data_version"), after.drop(columns="data_version"))


def test_someone_who_failed_a_step_keeps_their_rows_and_changes_nobodys(study):
    before = modification_times(study.root / "data")
    score(study, failed=["bo"], data_version="v2")
    assert modification_times(study.root / "data") == before
    assert score(study, date(2026, 3, 25), failed=["bo"]).groupby("person").size().to_dict() == {"ann": 25, "bo": 20}


def test_an_estimate_does_not_fill_the_gaps_of_an_imported_measure(study):
    nights = pd.DataFrame({"date": ["2026-03-04", "2026-03-06"], "sleep_minutes": [400, 410]})
    write_table(study.raw / "bo" / "ring" / "nights.csv", nights)
    measure(study)
    assert daily(study, "bo").sleep_minutes["2026-03-03":"2026-03-06"].fillna(-1).tolist() == [480, 400, -1, 410]


def test_activity_minutes_need_a_worn_day_and_are_zero_when_not_done(study):
    def bouts(day, *rows):
        table = pd.DataFrame(rows, columns=["start", "end", "activity"])
        times = {side: pd.to_datetime(f"{day} " + table[side], utc=True) for side in ("start", "end")}
        study.stored("activities", "bo").write(day, day, table.assign(**times))

    bouts("2026-03-02", ("08:00", "20:00", "sitting"), ("20:00", "20:30", "walking"))
    bouts("2026-03-03", ("08:00", "20:00", "sitting"))
    bouts("2026-03-04", ("08:00", "09:00", "sitting"))
    measure_activities(study, "bo")
    gather_measures(study, "bo", date.max)
    minutes = daily(study, "bo")[["minutes_sitting", "minutes_walking"]].dropna(how="all")
    assert minutes.T.to_dict("list") == {"2026-03-02": [720, 30], "2026-03-03": [720, 0]}
