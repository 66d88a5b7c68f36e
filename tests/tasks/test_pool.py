import os
import sys
import time
from concurrent.futures import BrokenExecutor
from functools import partial

import pytest

from daywell.core.errors import UsageError
from daywell.tasks.performing import for_people
from daywell.tasks.pool import Pool, worker_count
from daywell.tasks.run import Run
from tests.studies import RING, make_study, write_nights


@pytest.fixture(autouse=True)
def two_workers(monkeypatch):
    monkeypatch.setenv("DAYWELL_WORKERS", "2")


def results(pool, jobs):
    return [job.result() for _, job in sorted(pool.run(jobs))]


def test_little_work_takes_one_worker_and_a_long_job_holds_up_no_other(tmp_path):
    def waits():
        deadline = time.monotonic() + 120
        while not (tmp_path / "done").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return (tmp_path / "done").exists()

    pool = Pool()
    assert len(set(results(pool, [os.getpid] * 3)) - {os.getpid()}) == 1
    assert results(pool, [waits, (tmp_path / "done").touch]) == [True, None]
    assert len(set(results(pool, [os.getpid] * 20))) == 2


def test_a_death_costs_only_its_own_job():
    ended = dict(Pool().run([partial(abs, -1), partial(os._exit, 1), partial(abs, -3)]))
    assert (ended[0].result(), ended[2].result()) == (1, 3)
    assert isinstance(ended[1].exception(), BrokenExecutor)


def test_a_worker_loads_none_of_the_four_tools(tmp_path, monkeypatch):
    monkeypatch.setattr("daywell.tasks.workers.POOL", Pool())  # Not the workers that other tests have left.

    def loaded(study, person):
        return {"daywell.pipeline", "prefect", "mlflow", "dvc", "great_expectations"} & set(sys.modules)

    study = make_study(tmp_path / "study", RING)
    for person in "ab":
        write_nights(study, person, "2026-02-01", 2)
    found, _ = for_people(Run(study), "look", loaded, ["a", "b"])
    assert found == {"a": {"daywell.pipeline"}, "b": {"daywell.pipeline"}}


@pytest.mark.parametrize("given", ["0", "-1", "two", "1.5"])
def test_a_number_of_workers_that_could_do_nothing_is_refused(monkeypatch, given):
    monkeypatch.setenv("DAYWELL_WORKERS", given)
    with pytest.raises(UsageError, match=f"DAYWELL_WORKERS is {given}. Set it"):
        worker_count()
