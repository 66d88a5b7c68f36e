"""The contest for the families beside ``activity``, and holds, with the real registry."""

import pandas as pd
import pytest

from daywell import Study, pipeline
from daywell.params.file import update_params
from daywell.tasks.connection import connected
from tests.running import prepare, run
from tests.studies import make_study, write_session
from tests.training import train

pytestmark = pytest.mark.slow


def versions(study, family="activity"):
    store = study.model_store("ann", family)
    return tuple(int(model.registration["version"]) for model in (store.champion, store.latest))


def test_a_rollback_holds_against_anyones_labels_until_it_is_lifted(tmp_path, daywell):
    study = make_study(tmp_path, activity={"model": "thatte"})
    days = iter(range(1, 9))

    def relabel(person="ann"):
        """What the champion learnt from is gone, so the new version wins without a contest."""
        (study.raw / person / "labels.csv").unlink(missing_ok=True)
        write_session(study, person, f"2026-03-0{(day := next(days))} 09:00", seed=day, seconds=20)
        train(prepare(study))
        return versions(study)

    assert [relabel(), relabel()] == [(1, 1), (2, 2)]
    assert "until you run: daywell promote ann" in daywell("rollback", "ann", "--study", tmp_path).out
    assert [relabel("bo"), relabel()] == [(1, 3), (1, 4)]
    assert "has no version 9" in daywell("promote", "ann", 9, "--study", tmp_path).err
    assert "is version 4; it was 1" in daywell("promote", "ann", "--study", tmp_path).out
    assert relabel() == (5, 5)
    with connected(study) as client:
        client.set_registered_model_alias("daywell-activity-ann", "champion", "2")
    assert relabel() == (2, 6)


def test_a_contexts_worse_model_loses_but_a_new_task_takes_effect(tmp_path):
    write_session(make_study(tmp_path), "ann", "2026-03-01 09:00")

    def trained(**plan):
        update_params(tmp_path / "params.yaml", {"scenarios": {"default": {"contexts": {"park": plan}}}})
        run(study := Study.open(tmp_path), pipeline.train_specialists)
        return versions(study, "guided")

    assert trained(activities=["walking", "running"], model="lda") == (1, 1)
    update_params(tmp_path / "params.yaml", {"activity": {"options": {"lda": {"priors": [1, 0]}}}})
    assert trained(activities=["walking", "running"], model="lda") == (1, 2)
    assert trained(activities=["sitting", "running"], model="lda") == (3, 3)


def test_a_home_model_that_learnt_wrong_labels_loses_but_corrected_labels_take_effect(tmp_path):
    study = make_study(tmp_path, {"home": {"kind": "events"}})
    (folder := study.raw / "ann" / "home").mkdir(parents=True)

    def day(number, names):
        start = pd.date_range(f"2026-03-0{number} 08:00", periods=24, freq="10min")
        rows = pd.DataFrame({"start": start, "end": start + pd.Timedelta(minutes=10)})
        rows.assign(sensor=["sofa", "hob"] * 12, room=["lounge", "kitchen"] * 12).to_csv(
            folder / f"{number}.csv", index=False
        )
        return rows.assign(activity=names * 12)

    def trained(*days):
        pd.concat(days).to_csv(folder.parent / "labels.csv", index=False)
        run(study, pipeline.train_home_model)
        return versions(study, "home")

    right, swapped = ["resting", "cooking"], ["cooking", "resting"]
    assert trained(day(5, right)) == (1, 1)
    assert trained(*(day(number, swapped) for number in (1, 2, 3, 4)), day(5, right), day(6, right)) == (1, 2)
    assert trained(day(5, swapped)) == (3, 3)
