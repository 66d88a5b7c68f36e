import os
import shutil

import pytest

from daywell import Study
from daywell.core.files import file_md5
from daywell.delivery.audit.ledger import ledger_folder
from daywell.delivery.audit.runs import run_ids
from daywell.live.accounts import Accounts
from daywell.live.database import Database
from daywell.params.file import update_params
from daywell.tasks.backup import back_up, copy_after_night
from daywell.tasks.dvc_store import cached_objects
from daywell.tasks.versioning import dvc, git
from tests.studies import RING, make_study, modification_times, write_nights

pytestmark = pytest.mark.slow


def test_a_restored_study_audits_and_reproduces_as_before(ran, daywell, tmp_path):
    with Database(ran) as database:
        Accounts(database).add("nurse", "expert", "long enough", ["annika"])
    (ran.root / "mine.py").write_text("# An estimator.\n")
    (ran.raw / "bertil" / "ring" / "nights.csv").unlink()  # The run read it, so only DVC's cache has it now.
    write_nights(ran, "annika", "2026-03-03", 1, name="later.csv")
    audit = daywell("audit", "bertil", "2026-03-01", "--json", "--study", ran.root).out
    backup = tmp_path / "backup"
    assert daywell("backup", backup, "--study", ran.root).status == 0
    before, head = modification_times(backup), git(ran.root, "rev-parse", "HEAD")
    assert "were new: 0." in daywell("backup", backup, "--study", ran.root).out
    assert {path.name for path, time in modification_times(backup).items() if before[path] != time} == {"backup.json"}
    recordings = {path.relative_to(ran.raw): file_md5(path) for path in modification_times(ran.raw)}
    shutil.rmtree(ran.root)

    assert daywell("restore", backup, tmp_path / "new").status == 0
    new = Study.open(tmp_path / "new")
    assert {path.relative_to(new.raw): file_md5(path) for path in modification_times(new.raw)} == recordings
    assert daywell("audit", "bertil", "2026-03-01", "--json", "--study", new.root).out == audit
    assert git(new.root, "rev-parse", "HEAD") == head
    assert (new.root / "mine.py").exists() and any(new.expectations.iterdir())
    with Database(new) as database:
        assert Accounts(database).get("nurse").people == ("annika",)
    shutil.rmtree(new.root / ".git")
    assert "all 2 people are equal" in daywell("reproduce", run_ids(new)[0], "--study", new.root).out
    assert "is not empty" in daywell("restore", backup, new.root).err


def test_what_the_study_loses_stays_in_the_backup(ran, daywell, tmp_path):
    back_up(ran, backup := tmp_path / "backup")
    (entry,) = ledger_folder(ran, "annika").iterdir()
    lost = [entry, ran.models / "mlflow.db", *ledger_folder(ran, "bertil").iterdir()]
    good = {path: (backup / "study" / path.relative_to(ran.root)).read_bytes() for path in lost}
    os.truncate(entry, 10)
    os.truncate(ran.models / "mlflow.db", 50_000)
    shutil.rmtree(ledger_folder(ran, "bertil"))
    outcome = daywell("backup", backup, "--study", ran.root)
    assert (outcome.status, "mlflow.db was not copied" in outcome.err) == (1, True)
    assert {path: (backup / "study" / path.relative_to(ran.root)).read_bytes() for path in lost} == good

    shutil.rmtree(ran.history)
    assert "which this study does not know" in daywell("backup", backup, "--study", ran.root).err


@pytest.fixture
def small(tmp_path):
    study = make_study(tmp_path / "small", RING)
    for seed, person in enumerate(("ann", "bo")):
        write_nights(study, person, "2026-02-01", 3, seed=seed)
    return study


def test_a_backup_takes_no_folder_that_is_not_its_own(small, daywell, tmp_path):
    back_up(make_study(tmp_path / "other"), tmp_path / "taken")
    for folder, words in {
        "taken": "another study",
        "other": "holds other files",
        "small/backup": "lies in the study",
        "unmounted/backup": "Mount its share",
    }.items():
        outcome = daywell("backup", tmp_path / folder, "--study", small.root)
        assert (outcome.status, words in outcome.err) == (2, True)
    assert "is no backup" in daywell("restore", tmp_path / "other", tmp_path / "new").err


def test_a_damaged_recording_in_a_backup_is_named_and_not_restored(small, daywell, tmp_path):
    back_up(small, tmp_path / "backup")
    md5 = file_md5(small.raw / "bo/ring/nights.csv")
    (stored := tmp_path / "backup/files/md5" / md5[:2] / md5[2:]).unlink()
    stored.write_text("date,resting_hr\n")
    outcome = daywell("restore", tmp_path / "backup", tmp_path / "new")
    assert (outcome.status, "bo/ring/nights.csv cannot be restored" in outcome.err) == (1, True)
    assert Study.open(tmp_path / "new").people() == ["ann"]


def test_the_night_backs_up_and_pushes(small, tmp_path):
    update_params(small.root / "params.yaml", {"schedule": {"backup": "../backup", "push": True}})
    (problem,) = copy_after_night(study := Study.open(small.root))
    assert problem.startswith("The push failed") and "remote" in problem
    dvc(study.root, "remote", "add", "--default", "team", str(tmp_path / "remote"))
    assert copy_after_night(study) == []
    for copy in ("backup", "remote"):
        assert len(list((tmp_path / copy).glob("files/md5/*/*"))) == len(list(cached_objects(study.root).hashes())) == 3
