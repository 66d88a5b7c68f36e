"""The main job from end to end, with all four tools."""

import hashlib
import io
import shutil
import subprocess

import httpx
import pandas as pd
import pytest

from daywell import DaywellError, Study, label_activities, read
from daywell.core.clock import instants
from daywell.core.spans import as_spans, value_at
from daywell.delivery.audit.runs import load_run, run_ids
from daywell.params.file import update_params
from daywell.tasks.registry import connected
from daywell.tasks.versioning import data_version
from tests.services import until
from tests.studies import make_study, modification_times, write_session


@pytest.fixture(scope="module")
def first_run(tmp_path_factory, daywell):
    study = make_study(tmp_path_factory.mktemp("first") / "a study", timezone="Europe/Berlin")
    for day in (1, 2):
        write_session(study, "ann", f"2026-03-0{day} 09:00", labelled=day == 1, seed=day)
    write_session(study, "bo b", "2026-03-01 09:00", labelled=False, seed=3)
    (study.raw / "ann" / "wrist" / "photo.csv").write_bytes(bytes(range(256)) * 8)
    before = {path: hashlib.md5(path.read_bytes()).hexdigest() for path in modification_times(study.raw)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIT_CONFIG_GLOBAL", "/dev/null")
        outcome = daywell("run", "--study", study.root)
    assert outcome.status == 0, outcome.err
    return study, outcome, before


@pytest.fixture
def study(first_run, tmp_path):
    return Study.open(shutil.copytree(first_run[0].root, tmp_path / "copy"))


def versions(study):
    with connected(study) as client:
        return sorted((version.name, int(version.version)) for version in client.search_model_versions())


def test_everyone_gets_activities_with_or_without_labels(first_run, daywell):
    bouts = pd.read_csv(io.StringIO(daywell("export", "activities", "--study", first_run[0].root).out))
    for _, day in bouts.groupby(["person", bouts.start.str[:10]]):
        seconds = (pd.to_datetime(day.end) - pd.to_datetime(day.start)).dt.total_seconds().groupby(day.activity).sum()
        assert seconds[["sitting", "walking", "running"]].between(54, 64).all()
    assert set(bouts.person) == {"ann", "bo b"}
    assert bouts.start.str.endswith("+01:00").all()


def test_a_damaged_file_is_set_aside_and_raw_files_stay_as_they_were(first_run, daywell):
    study, outcome, before = first_run
    assert list(study.table("validation").query("status == 'rejected'").file) == ["ann/wrist/photo.csv"]
    assert "ann/wrist/photo.csv" in outcome.out
    assert {path: hashlib.md5(path.read_bytes()).hexdigest() for path in modification_times(study.raw)} == before


def test_the_data_version_is_committed_and_stands_in_the_scores(first_run):
    study = first_run[0]
    committed = subprocess.check_output(["git", "show", "HEAD:data/raw.dvc"], cwd=study.root, text=True)
    assert set(study.table("wellness").data_version) == {data_version(study.root)}
    assert data_version(study.root) in committed


def test_a_day_without_the_device_is_no_data(first_run):
    assert list(first_run[0].table("wellness", "bo b").status) == ["learning", "no_data"]


def test_the_champion_loads_by_name_and_predicts(first_run):
    import mlflow

    study = first_run[0]
    with connected(study) as client:
        model = mlflow.pyfunc.load_model("models:/daywell-activity-ann@champion")
        run = client.get_run(client.get_model_version_by_alias("daywell-activity-ann", "champion").run_id)
        assert "confusion_matrix.csv" in [file.path for file in client.list_artifacts(run.info.run_id)]
    assert list(model.predict(study.windows("ann", "2026-03-02"))[[10, 70, 120]]) == ["sitting", "walking", "running"]
    assert run.data.params["data_version"] == data_version(study.root)
    assert run.data.metrics["macro_f1"] > 0.9


def test_the_champion_labels_each_sample_of_a_raw_recording(first_run):
    import mlflow

    study = first_run[0]
    with connected(study):
        model = mlflow.pyfunc.load_model("models:/daywell-activity-ann@champion")
    samples = read(max((study.raw / "ann" / "wrist").glob("2*")), timezone="Europe/Berlin")
    labels, stored = model.predict(samples), study.table("activities", "ann").query("start >= '2026-03-02T00:00Z'")
    assert list(labels) == list(value_at(as_spans(stored), "activity", instants(samples.index), "unknown"))
    assert {"sitting", "walking", "running"} <= set(labels)
    assert label_activities(samples, model=model).activity.tolist() == stored.activity.tolist()

    seconds = (samples.index - samples.index[0]).total_seconds()
    for time in (samples.index.tz_localize(None).astype(str), seconds, (seconds * 1000 + 1.7e12).astype("int64")):
        assert (model.predict(samples.reset_index(drop=True).assign(time=time)) == labels).mean() > 0.97
    with pytest.raises(DaywellError, match="lacks time, z"):
        model.predict(samples[["x", "y"]].reset_index(drop=True))
    with pytest.raises(DaywellError, match="label_activities"):
        model.get_raw_model().predict(samples)


def test_a_second_run_recomputes_and_registers_nothing(study, daywell):
    before, registered = modification_times(study.root / "data"), versions(study)
    assert daywell("run", "--strict", "--study", study.root).status == 1
    after = modification_times(study.root / "data")
    assert {path.name for path in after if after[path] != before.get(path)} <= {"raw.dvc"}
    assert versions(study) == registered


def test_a_new_file_recomputes_only_its_day(study, daywell):
    before, registered = modification_times(study.root / "data"), versions(study)
    write_session(study, "ann", "2026-03-02 15:00", labelled=False)
    assert daywell("run", "--study", study.root).status == 0
    changed = [path for path, time in modification_times(study.root / "data").items() if time != before.get(path)]
    assert study.stored("windows", "ann").path("2026-03-02") in changed
    assert not [path for path in changed if "2026-03-01" in path.name or "bo b" in path.parts]
    assert versions(study) == registered


def test_a_copied_study_trains_in_its_own_folder(first_run, study, daywell):
    original = modification_times(first_run[0].root)
    write_session(study, "ann", "2026-03-03 09:00", seed=7)
    assert daywell("run", "--study", study.root).status == 0
    assert ("daywell-activity-ann", 2) in versions(study)
    assert study.model_store("ann", "activity").champion.registration["version"] == "2"
    assert modification_times(first_run[0].root) == original


def test_a_version_that_lost_does_not_take_the_alias(study):
    from daywell.tasks.registry import register
    from daywell.tasks.run import Run

    store = study.model_store("ann", "activity")
    worse = store.champion.card.model_copy(update={"key": "other", "promote": False})
    store.propose(worse, {"model.skops": store.champion.load()})
    register.fn(Run(study, "v"))
    assert (store.champion.registration["version"], store.latest.registration["version"]) == ("1", "2")


def test_someone_who_left_is_not_scored_on(study, daywell):
    update_params(study.root / "params.yaml", {"people": {"bo b": {"until": "2026-03-01"}}})
    assert daywell("nightly", "--through", "2026-03-04", "--study", study.root).status == 0
    assert study.table("wellness").groupby("person").size().to_dict() == {"ann": 4, "bo b": 1}


def test_only_the_steps_that_apply_are_run_and_prefect_has_their_edges(first_run, prefect_url):
    study, outcome, _ = first_run
    assert "Find falls" in outcome.err and "Measure heart" not in outcome.err and "Split events" not in outcome.err
    flow_run = load_run(study, run_ids(study)[0]).prefect_runs["nightly"]

    def graph():
        nodes = httpx.get(f"{prefect_url}/flow_runs/{flow_run}/graph", trust_env=False).json()
        names = {node["id"]: node["name"].rpartition("-")[0] for node in nodes}
        edges = {names[node["id"]]: {names[one["id"]] for one in node["upstream_dependencies"]} for node in nodes}
        return "summarise_scores" in edges and edges

    edges = until(graph)
    assert edges["find_inactivity"] == {"find_falls"} and edges["score_wellness"] == {"gather_measures", "find_outages"}
    assert "measure_heart" not in edges
