import numpy as np
import pandas as pd
import pytest

from daywell.ingest.datasets.writing import write_table
from daywell.measures.drift.classifiers import daily_drift
from tests.studies import make_study
from tests.wellness.nights import measure, score
from tests.wellness.simulated import MILD_FEVER, SWEATING, armband

ARMBAND = {"armband": {"kind": "epochs"}}


@pytest.mark.parametrize("classifier", ["svm", "tree", "naive_bayes"])
def test_the_score_is_todays_accuracy_less_the_mean_of_earlier_days(classifier):
    rng = np.random.default_rng(0)
    target, other = rng.normal(5, 0.2, (100, 2)), rng.normal(0, 0.2, (100, 2))
    earlier = [np.vstack([target[:known], other[known:]]) for known in (100, 50, 30)]
    assert daily_drift(target, other, earlier, classifier) == pytest.approx((0.4, np.std([1, 0.5, 0.3])), abs=0.04)


def test_the_thesis_two_cases_stand_out_with_no_sleep_labels(tmp_path):
    study = make_study(tmp_path, ARMBAND)
    write_table(study.raw / "ann" / "armband" / "all.parquet", armband(24, {16: SWEATING, 21: MILD_FEVER}))
    measure(study)
    days = score(study)
    drift = days.drift
    assert drift[:3].isna().all() and days.drift_confidence[4:24].notna().all()
    assert set(drift.nlargest(2).index) == {17, 22}
    assert drift[[17, 22]].min() > 1.5 * drift.drop([17, 22]).max()
    assert days.status[17] == "alert" and "gsr" in days.reasons[17]
    assert days.status[22] == "alert" and "temperature" in days.reasons[22]


def test_any_labelled_context_can_be_the_target_and_a_short_day_is_skipped(tmp_path):
    study = make_study(tmp_path, ARMBAND, wellness={"drift": {"context": "gardening", "min_minutes": 60}})
    rng, time = np.random.default_rng(0), pd.date_range("2025-01-06", periods=8 * 1440, freq="min")
    busy = (time.hour // 2 == 7) & ((time.day != 11) | ((time.hour == 14) & (time.minute < 30)))
    pulse = rng.normal(70 + busy * np.where(time.day == 13, 65, 35), 3)
    write_table(study.raw / "ann" / "armband" / "all.parquet", pd.DataFrame({"time": time, "heart_rate": pulse}))
    labels = [(f"2025-01-0{day} 14:00", f"2025-01-0{day} 16:00", "Gardening") for day in (6, 7, 8)]
    write_table(study.raw / "ann" / "labels.csv", pd.DataFrame(labels, columns=["start", "end", "activity"]))
    measure(study)
    drift = score(study).drift
    assert list(drift.notna()) == [False, False, False, True, True, False, True, True]
    assert drift[7] > 0.5 > 0.1 > drift[3:7].abs().max()
