"""Each fault gets a clear message, and the next run gives the tables of a calm one."""

import os
import resource
import shutil
import signal
import socket
import threading
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from daywell.steps.shards import Failure
from daywell.storage.raw import walk
from daywell.tasks.locking import exclusive
from daywell.tasks.workers import on_this_machine
from tests.studies import RING, WRIST, assert_same_tables, make_study, write_nights, write_session


@pytest.fixture
def recovers(calm_run, daywell):
    def check(study):
        outcome = daywell("run", "--study", study.root)
        assert outcome.status == 0, outcome.err
        assert_same_tables(study, calm_run)

    return check


def test_runs_killed_while_registering_and_while_scoring(unrun, spawn, recovers):
    for moment in ("Personalise", "Join bouts"):
        process = spawn("run", "--study", unrun.root)
        assert any(line.startswith(moment) for line in process.stdout)
        process.kill()
        process.wait()
    recovers(unrun)


def test_a_run_killed_inside_git_and_dvc(ran, recovers):
    for left_behind in (".daywell/committing", ".git/index.lock", "data/raw.dvc"):
        (ran.root / left_behind).write_text("")
    with (ran.root / "params.yaml").open("a") as params:
        params.write("# Something to commit.\n")
    recovers(ran)


def test_a_full_disk(ran, daywell, recovers):
    for path in [*walk(ran.features), *walk(ran.results / "activities")]:
        path.unlink()
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, before[1]))
    try:
        outcome = daywell("prepare", "--study", ran.root)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert outcome.status == 1
    assert "the disk is full" in outcome.err
    recovers(ran)


def test_an_unreachable_mlflow_server_leaves_everyone_scored(unrun, daywell, recovers, monkeypatch):
    with socket.socket() as deaf, monkeypatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))
        patch.setenv("MLFLOW_TRACKING_URI", f"http://name:secret@127.0.0.1:{deaf.getsockname()[1]}")
        patch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
        outcome = daywell("run", "--study", unrun.root)
    assert outcome.status == 1
    assert "MLFLOW_TRACKING_URI" in outcome.err
    assert "secret" not in outcome.err
    assert len(unrun.table("wellness")) == 60
    recovers(unrun)


def test_a_file_that_is_still_being_copied_waits_for_the_next_run(unrun, daywell, recovers):
    path = unrun.raw / "annika" / "wrist" / "20260301-0900.csv"
    content, done = path.read_bytes(), threading.Event()

    def copy_slowly():
        with path.open("wb", buffering=0) as file:
            sent = 0
            while not done.wait(0.02):
                sent += file.write(content[sent : sent + 1])
            file.write(content[sent:])

    copier = threading.Thread(target=copy_slowly)
    copier.start()
    outcome = daywell("prepare", "--study", unrun.root)
    done.set()
    copier.join()
    assert "20260301-0900.csv: it is still being copied" in outcome.out
    recovers(unrun)


def test_one_persons_failure_leaves_the_others_scored(unrun, daywell):
    obstacle = unrun.features / "annika"
    obstacle.parent.mkdir()
    obstacle.write_text("A file, where a folder belongs.")
    outcome = daywell("run", "--study", unrun.root)
    assert outcome.status == 1
    assert "Failed for annika" in outcome.err
    assert set(unrun.table("wellness").person) == {"bertil"}


def test_the_second_of_two_runs_declines(ran, daywell):
    with exclusive(ran):
        outcome = daywell("run", "--study", ran.root)
    assert (outcome.status, "another run is at work" in outcome.err) == (1, True)


def test_workers_give_the_tables_of_one_process(unrun, recovers, monkeypatch):
    monkeypatch.setenv("DAYWELL_WORKERS", "2")
    recovers(unrun)


def test_a_worker_that_dies_fails_only_whom_it_dies_for(unrun, monkeypatch):
    def step(study, person):
        first_try = Path(study.root, person)
        if person == "always" or (person == "once" and not first_try.exists()):
            first_try.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return person

    monkeypatch.setenv("DAYWELL_WORKERS", "2")
    outcomes = {}
    for shard in on_this_machine(step, unrun, ["once", "never", "always"], ()):
        outcomes |= shard
    assert (outcomes["once"], outcomes["never"]) == ("once", "never")
    assert isinstance(outcomes["always"], Failure)


def test_random_edits_end_where_a_rebuild_from_nothing_does(ran, daywell, tmp_path):
    """Labelled recordings stay as they are: which model is champion depends on its rivals, by design."""
    rng = np.random.default_rng(1)
    for _ in range(3):
        for edit in rng.choice(["session", "nights", "damage", "remove", "remove"], 3):
            person, day = str(rng.choice(["annika", "bertil", "cy"])), f"2026-02-{rng.integers(20, 24)}"
            files = [path for path in walk(ran.raw) if path.name not in ("labels.csv", "20260301-0900.csv")]
            if edit == "session":
                write_session(ran, person, f"{day} 23:59", labelled=False, seed=int(rng.integers(9)), seconds=30)
            elif edit == "nights":
                write_nights(ran, person, day, 14, seed=int(rng.integers(9)), name=f"{day}.csv")
            elif files and edit == "damage":
                files[rng.integers(len(files))].write_bytes(rng.bytes(300))
            elif files:
                files[rng.integers(len(files))].unlink()
        assert daywell("run", "--study", ran.root).status == 0
    rebuilt = make_study(tmp_path / "rebuilt", WRIST | RING)
    shutil.copytree(ran.raw, rebuilt.raw, dirs_exist_ok=True)
    assert daywell("run", "--study", rebuilt.root).status == 0
    assert_same_tables(ran, rebuilt)


def test_a_failed_delivery_fails_the_run_and_is_made_good_once(tmp_path, daywell, receiver, monkeypatch):
    study, today = make_study(tmp_path, RING), date.today()
    write_nights(study, "ann", today - timedelta(days=30), 28)
    write_nights(study, "ann", today - timedelta(days=2), 2, resting_hr=80, name="fever.csv")
    monkeypatch.setenv("DAYWELL_NOTIFY", receiver.url)
    receiver.status = 500
    assert daywell("run", "--study", tmp_path).status == 1
    receiver.status = 200
    assert [daywell("run", "--study", tmp_path).status for _ in range(2)] == [0, 0]
    assert len(receiver.messages) == 1
    assert "ann" in receiver.wait_for("ann")
