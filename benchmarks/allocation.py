"""Energy saved and replayed error on daily-sports, and the speed of the searches on simulated models."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from daywell.allocation.search import allocate, equal_share, shares
from daywell.allocation.steps import allocate_samples
from tests.allocation.models import dense_log_bound, problem_of, random_models
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study


def replayed(source, scratch):
    """The mean over states, for each objective and person."""
    study = prepare(imported_study(scratch / "study", "daily-sports", source))
    for person in study.people():
        allocate_samples(study, person)
    figures = ["energy_saving", "replay_error", "log10_error_bound", "feasible"]
    return study.table("allocation").groupby(["objective", "person"])[figures].mean()


def against_dense_matrices():
    """One state's 136 allocations, at the size of daily-sports. The tabulated time includes making the tables."""
    rng, options = np.random.default_rng(0), shares(15, 3)
    models = random_models(rng, sensors=3, states=8, features=12)
    start = time.process_time()
    for _ in range(20):
        problem = problem_of(models, rng, 15)
        tabulated = problem.log_bound(options)
    middle = time.process_time()
    dense = [dense_log_bound(models, problem.priors, samples) for samples in options]
    fast, slow = (middle - start) / 20, time.process_time() - middle
    np.testing.assert_allclose(tabulated, dense)
    print(f"search of one state: tabulated {fast * 1000:.1f} ms, dense {slow:.1f} s, {slow / fast:.0f} times faster")


def eight_sensors():
    rng, seconds = np.random.default_rng(0), []
    start = time.process_time()
    shared = problem_of(random_models(rng, sensors=8, states=8, features=12), rng, 1000)
    tables = time.process_time() - start
    for priors in rng.dirichlet(np.ones(8), 8):
        start, problem = time.process_time(), replace(shared, priors=priors)
        allocate(problem, total=100, log_limit=float(problem.log_bound(equal_share(100, problem.costs))))
        seconds.append(time.process_time() - start)
    print(f"eight sensors, 100 samples: tables {tables:.2f} s once, then at most {max(seconds):.2f} s for a state")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        rows = replayed(unpack("daily-sports", Path(scratch)), Path(scratch)).groupby("objective")
    worst = {"least_saving": rows.energy_saving.min(), "worst_error": rows.replay_error.max()}
    print(rows.mean().assign(**worst).round(4).to_string())
    against_dense_matrices()
    eight_sensors()
