import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import f1_score

from daywell.core.errors import UsageError
from daywell.recognition.activity.steps.comparing import compare_person, gather_windows, rank
from tests.running import prepare
from tests.studies import make_study, write_session

PEOPLE = ["ann", "bo", "cy"]
DUMMY = "sklearn.dummy.DummyClassifier"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Ann and Bo have two sessions. Ann names her walks and runs the other way round."""
    study = make_study(tmp_path_factory.mktemp("compared"))
    for seed, (person, hour) in enumerate([("ann", 9), ("ann", 15), ("bo", 9), ("bo", 11), ("cy", 9)]):
        write_session(study, person, f"2026-03-01 {hour}:00", seed=seed, seconds=30)
    path = study.raw / "ann" / "labels.csv"
    pd.read_csv(path).replace({"walking": "running", "running": "walking"}).to_csv(path, index=False)
    prepare(study)
    return study


def compared(study, split, people=PEOPLE):
    models = {name: study.params.activity.renamed(name) for name in (DUMMY, "default")}
    everyone = gather_windows(study, people, models, None, split)
    return rank(models, {person: compare_person(study, person, models, everyone, None, split) for person in people})


def test_a_split_by_session_tests_only_last_sessions(study):
    best, _ = compared(study, "session")
    assert (best.predictions.groupby("person").second.min() / 3600).round().to_dict() == {"ann": 6, "bo": 2}
    assert best.trials.query("data == 'own'").macro_f1.min() > 0.9


def test_a_split_by_person_learns_nothing_of_theirs_and_pairs_the_differences(study):
    best, dummy = compared(study, "person")
    f1 = best.classes.set_index(["person", "activity"]).f1
    assert f1["ann", "sitting"] > 0.9 and f1["ann", "walking"] < 0.1
    for person, rows in best.predictions.groupby("person"):
        truth = rows.activity.unique()
        assert f1_score(rows.activity, rows.predicted, labels=truth, average="macro") == pytest.approx(
            best.scores[person]
        )
    expected = np.clip(stats.ttest_rel(dummy.scores, best.scores).confidence_interval(), -1, 1)
    assert [dummy.metrics["from_best_low"], dummy.metrics["from_best_high"]] == pytest.approx(expected)


@pytest.mark.parametrize(("split", "cure"), [("session", "two sessions"), ("person", "two people")])
def test_a_split_that_leaves_no_test_names_its_cure(study, split, cure):
    with pytest.raises(UsageError, match=cure):
        compared(study, split, ["cy"])
