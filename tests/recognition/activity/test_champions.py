"""Who is trained when, and which version holds the alias, with the real registry."""

import io
import shutil
import sys

import pandas as pd
import pytest

from daywell.core.errors import DaywellError
from daywell.delivery.report.page import Page
from daywell.delivery.report.sections import map as map_section
from daywell.ingest.labels import stored_labels
from daywell.storage.serialising import load_model
from tests.running import prepare
from tests.studies import WRIST, copy_study, make_study, write_session
from tests.training import accuracy, pool, populations_of, train, with_activity

pytestmark = pytest.mark.slow

OWN_ESTIMATOR = """
from sklearn.naive_bayes import GaussianNB

class Mine(GaussianNB):
    pass
"""


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    study = make_study(tmp_path_factory.mktemp("champions") / "study")
    for seed, person in enumerate(("ann", "bo")):
        write_session(study, person, "2026-03-01 09:00", seed=seed)
    write_session(study, "ann", "2026-03-02 09:00", seed=5, labelled=False)
    assert train(prepare(study)) == ["ann", "bo"]
    return study


@pytest.fixture
def study(trained, tmp_path):
    return copy_study(trained, tmp_path / "study")


def champion(study, person="ann"):
    found = study.model_store(person, "activity").champion
    return found.card.name, int(found.registration["version"])


def test_the_populations_model_stays_where_the_personal_one_is_no_better(trained):
    rows = trained.table("evaluation", "ann")
    assert dict(zip(rows.model, rows.champion, strict=True)) == {"default": False, "default-population": True}
    assert rows.macro_f1.min() > 0.95


def test_someone_who_moves_differently_gets_their_own_model(study):
    for seed, person in enumerate(("cy", "di", "ed")):
        write_session(study, person, "2026-03-01 09:00", seed=seed + 10)
    path = study.raw / "ann" / "labels.csv"
    pd.read_csv(path).replace({"walking": "running", "running": "walking"}).to_csv(path, index=False)
    train(prepare(study))
    assert champion(study) == ("default-own", 2)
    assert study.table("evaluation", "ann").groupby("champion").macro_f1.max().diff().iloc[-1] > 0.4


def test_each_person_keeps_their_own_name_for_a_movement(study):
    path = study.raw / "bo" / "labels.csv"
    pd.read_csv(path).replace({"running": "jogging"}).to_csv(path, index=False)
    train(prepare(study))
    said = [set(study.stored("predictions", person).read("2026-03-01").activity[100:]) for person in ("ann", "bo")]
    assert said == [{"running"}, {"jogging"}]


def test_unlabelled_data_and_contexts_cause_no_training(study):
    write_session(study, "ann", "2026-03-01 15:00", labelled=False, seed=7)
    path = study.raw / "bo" / "labels.csv"
    pd.read_csv(path).assign(context="home").to_csv(path, index=False)
    assert train(prepare(study)) == []


def test_a_worse_model_is_registered_but_wins_once_the_champions_data_is_gone(study):
    study = with_activity(study, classifier="sklearn.dummy.DummyClassifier")
    assert train(study) == ["ann", "bo"]
    assert champion(study) == ("default-population", 1)
    shutil.rmtree(study.raw / "bo")
    assert train(study) == ["ann"]
    assert champion(study) == ("default+sklearn.dummy.DummyClassifier", 3)


def test_without_labels_the_built_in_model_serves_or_the_map_takes_over_from_the_rules(study):
    for person in study.people():
        (study.raw / person / "labels.csv").unlink()
    train(prepare(study))
    assert champion(study) == ("built-in", 2)
    said = study.stored("predictions", "ann").read("2026-03-02").activity
    assert list(said[[70, 120]]) == ["walking", "running"]

    train(study := with_activity(study, model="fuzzy_hmm"))
    said = study.stored("predictions", "ann").read("2026-03-02").activity
    assert list(said[[70, 120]]) == ["walking", "running"]

    study = with_activity(study, model="cda", fuzzy={"handover_windows": 200})
    train(study)
    assert [champion(study, person)[0] for person in study.people()] == ["cda", "fuzzy_hmm"]
    rows = study.stored("predictions", "ann").read("2026-03-02")
    assert (rows.activity == said).mean() > 0.9
    shown = map_section.content(Page(study, "ann"))
    assert sum(len(trace["x"]) for trace in shown["map"]["data"]) == len(rows)
    assert shown["outliers"] == rows["map:outlier"].sum() < 10
    write_session(study, "ann", "2026-03-03 09:00", labelled=False)
    assert train(prepare(study)) == []


def test_an_estimator_in_the_studys_folder_is_trusted_only_there(study, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (study.root / "my_models.py").write_text(OWN_ESTIMATOR)
    train(study := with_activity(study, classifier="my_models.Mine"))
    latest = study.model_store("ann", "activity").latest
    assert type(latest.load().classifier_).__name__ == "Mine"
    shutil.copy(latest.folder / "model.skops", tmp_path)
    with pytest.raises(DaywellError, match=r"my_models\.Mine, which is not trusted"):
        load_model(tmp_path / "model.skops")
    before = populations_of(study)["ann"].card.key
    (study.root / "my_models.py").write_text(OWN_ESTIMATOR + "# edited\n")
    assert populations_of(study)["ann"].card.key != before


def test_people_with_different_sensors_learn_from_those_they_share(tmp_path):
    study = make_study(tmp_path, WRIST | {"hip": {"kind": "accelerometer"}, "ankle": {"kind": "accelerometer"}})
    write_session(study, "ann", "2026-03-01 09:00")
    write_session(study, "bo", "2026-03-01 09:00", sensor="hip", seed=1)
    for seed, sensor in enumerate(("wrist", "hip", "ankle")):
        write_session(study, "cy", "2026-03-01 09:00", sensor=sensor, seed=seed + 2, labelled=False)
    write_session(study, "di", "2026-03-01 09:00", sensor="ankle", labelled=False)
    populations = populations_of(prepare(study))
    assert {person: set(pool(study, model).person) for person, model in populations.items()} == {
        "ann": {"ann"},
        "bo": {"bo"},
        "cy": {"ann", "bo"},
    }
    windows = study.windows("cy").copy()
    truth = pd.cut(windows.index, 3, labels=["sitting", "walking", "running"])
    assert accuracy(populations["cy"].load(), windows.assign(activity=truth)) > 0.93


def test_a_model_learns_from_no_more_people_and_windows_as_the_cohort_grows(study):
    study = with_activity(study, population_windows=300)
    for number in range(8):
        shutil.copytree(study.raw / "bo", study.raw / f"p{number}")
    population = populations_of(study)["p0"]
    key, sample = population.card.key, pool(study, population)
    assert (len(sample), sample.person.nunique()) == (300, 3)
    outsider = next(person for person in study.people() if person not in set(sample.person))
    write_session(study, outsider, "2026-03-05 09:00", seed=9)
    assert populations_of(study)["p0"].card.key == key


def test_review_adds_the_answers_and_the_next_training_knows_a_new_activity(study, daywell, monkeypatch):
    write_session(study, "ann", "2026-03-03 09:00", labelled=False, seconds=40).rename(study.root / "plain.csv")
    rows = pd.read_csv(study.root / "plain.csv")
    rows.loc[1000:1999, "x"] += [1.5, 0.5, -2.0] * 333 + [0]
    rows.to_csv(study.raw / "ann" / "wrist" / "odd.csv", index=False)
    train(prepare(study))
    before = (study.raw / "ann" / "labels.csv").read_text()

    monkeypatch.setattr(sys, "stdin", io.StringIO("Hand Mixing\n1\n9\n\nq\nsitting\n"))
    outcome = daywell("review", "ann", "--count", 6, "--study", study.root)
    listed = outcome.out.splitlines()[:6]
    assert outcome.status == 0
    assert "2026-03-03T09:00:" in listed[0] and "unlike anything known" in listed[0]
    assert not [line for line in listed if "2026-03-01" in line]
    assert (study.raw / "ann" / "labels.csv").read_text().startswith(before)
    assert [label.activity for label in stored_labels(study, "ann")[3:]] == ["hand mixing", listed[1].split()[5]]

    assert "ann" in train(prepare(study))
    assert study.stored("predictions", "ann").read("2026-03-03").activity[[35, 58]].tolist() == ["hand mixing"] * 2


def test_compare_ranks_logs_and_changes_no_champion(study, daywell):
    from daywell.tasks.registry import connected

    dummy = "sklearn.dummy.DummyClassifier"
    outcome = daywell("compare", dummy, "ince", "thatte+hmm", "--detect", "walking", "--study", study.root)
    assert outcome.status == 0, outcome.err
    assert next(line.split()[1] for line in outcome.out.splitlines() if " to " in line) == "thatte+hmm"
    with connected(study) as client:
        runs = client.search_runs([client.get_experiment_by_name("daywell-compare").experiment_id])
        found = {run.info.run_name: run.data.metrics for run in runs}
        files = {file.path for file in client.list_artifacts(runs[0].info.run_id)}
    assert files == {"roc.csv", "trials.csv", "classes.csv", "predictions.csv"}
    assert found[dummy]["auc"] < 0.7 < 0.99 < found["ince"]["auc"]
    assert min(found["thatte+hmm"][f"macro_f1_{name}"] for name in ("own", "others", "by_own_minutes", "low")) > 0.9
    assert champion(study) == ("default-population", 1)
    wrong = daywell("compare", "thate", "--study", study.root)
    assert (wrong.status, wrong.err) == (2, "There is no model or part named thate. Did you mean thatte?\n")
