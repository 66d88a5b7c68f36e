import os
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection

import psutil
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


def wait_for_end(pid):
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE or psutil.Process(pid).num_threads() > 1:
            time.sleep(0.02)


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


def test_the_death_of_a_worker_that_replaced_an_idle_one_is_noticed(monkeypatch):
    monkeypatch.setattr("daywell.tasks.pool._IDLE_S", 0.5)
    pool = Pool()
    wait_for_end(*results(pool, [os.getpid]))
    monkeypatch.undo()
    [(_, job)] = pool.run([partial(os._exit, 1)])
    assert isinstance(job.exception(), BrokenExecutor)


def test_a_death_in_the_middle_of_a_result_is_noticed():
    def dies_as_it_answers():
        def send_half(connection, data):
            os.write(connection.fileno(), data[: len(data) // 2])
            os.kill(os.getpid(), signal.SIGKILL)

        Connection._send = send_half

    [(_, job)] = Pool().run([dies_as_it_answers])
    assert isinstance(job.exception(), BrokenExecutor)


def test_a_death_between_jobs_costs_none_and_the_next_worker_is_loaded():
    pool = Pool()
    [pid] = results(pool, [os.getpid])
    os.kill(pid, signal.SIGKILL)
    wait_for_end(pid)
    assert results(pool, [lambda: "daywell.pipeline" in sys.modules]) == [True]


def test_an_error_is_no_death():
    ended = dict(Pool().run([os.getpid, partial(os.stat, ""), lambda: (n for n in ()), os.getpid]))
    assert isinstance(ended[1].exception(), FileNotFoundError)
    assert "cannot pickle" in str(ended[2].exception())
    assert ended[0].result() == ended[3].result()


def test_a_worker_imports_nothing_from_the_working_folder_and_ends_with_its_command(tmp_path):
    (tmp_path / "cloudpickle.py").write_text("raise SystemExit('A file of the study was imported.')")
    program = "import os; from daywell.tasks.pool import POOL; print(dict(POOL.run([os.getpid]))[0].result())"
    ended = subprocess.run([sys.executable, "-P", "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert not psutil.pid_exists(int(ended.stdout))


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
