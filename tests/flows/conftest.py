import os
import subprocess
import sys
import threading

import pytest

from tests.studies import RING, WRIST, copy_study, make_study, write_nights, write_session


def lay_out_cohort(root):
    study = make_study(root, WRIST | RING)
    for seed, person in enumerate(("annika", "bertil")):
        write_nights(study, person, "2026-02-01", 30, seed=seed)
        write_session(study, person, "2026-03-01 09:00", seed=seed, seconds=40)
    return study


@pytest.fixture(scope="session")
def calm_run(tmp_path_factory, daywell):
    """Two people after one undisturbed run. Tests change only copies of it."""
    study = lay_out_cohort(tmp_path_factory.mktemp("calm"))
    outcome = daywell("run", "--study", study.root)
    assert outcome.status == 0, outcome.err
    return study


@pytest.fixture
def ran(calm_run, tmp_path):
    return copy_study(calm_run, tmp_path / "ran")


@pytest.fixture
def unrun(tmp_path):
    return lay_out_cohort(tmp_path / "unrun")


@pytest.fixture
def spawn(prefect_url):
    """Starts a command in a process of its own, which is ended with the test."""
    started = []

    def start(*arguments, module="daywell.cli", **environment):
        process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            env=os.environ | {"PREFECT_API_URL": prefect_url} | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        started.append((process, threading.Timer(400, process.kill)))  # A test that waits in vain must end.
        started[-1][1].start()
        return process

    yield start
    for process, watchdog in started:
        watchdog.cancel()
        process.kill()
        process.wait()
        process.stdout.close()
