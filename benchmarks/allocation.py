"""Energy saved and replayed error on daily-sports and hapt, and the speed of the searches on simulated models."""

import tempfile
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from daywell.allocation.fitting import Sensor, transition_matrix
from daywell.allocation.planning import Planner
from daywell.allocation.search import allocate, equal_share, shares
from daywell.allocation.steps import FEATURE_SETS, allocate_samples
from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.params.allocation import AllocationParams
from daywell.recognition.activity.steps.windows import labelled_windows
from daywell.recognition.features.table import follows
from tests.allocation.models import dense_log_bound, problem_of, random_models
from tests.places import with_params
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study

PLACES = ["torso", "right_arm", "right_leg", "left_arm", "left_leg"]
COSTS = (0.585, 0.776, 1.0)
LEFT_COLUMNS = {"left_arm": 18, "left_leg": 36}


def replayed(source, scratch):
    """The mean over states, for each objective and person."""
    study = prepare(imported_study(scratch / "study", "daily-sports", source))
    for person in study.people():
        allocate_samples(study, person)
    figures = ["energy_saving", "replay_error", "log10_error_bound", "feasible"]
    return study.table("allocation").groupby(["objective", "person"])[figures].mean()


def with_left_limbs(source, scratch):
    """The importer takes three of daily-sports's five places."""
    study = imported_study(scratch / "five", "daily-sports", source)
    for trial in source.glob("**/a[0-9][0-9]/p[0-9]"):
        values = np.concatenate([np.loadtxt(file, delimiter=",") for file in sorted(trial.glob("s*.txt"))])
        name = f"{trial.parent.name}.parquet"
        start = pd.read_parquet(study.raw / trial.name / "torso" / name).time[0]
        for place, first in LEFT_COLUMNS.items():
            write_table(study.raw / trial.name / place / name, signal_table(start, 25, values[:, first : first + 3]))
    return with_params(study, sensors={place: {"kind": "accelerometer", "unit": "m/s2"} for place in LEFT_COLUMNS})


def planned(study, people, choices):
    """A row for each method, person, choice of sensors with their costs, state and objective."""
    for person, costs, method in product(people, choices, FEATURE_SETS):
        windows = labelled_windows(study, person)
        names, states = np.unique(windows.activity.to_numpy(str), return_inverse=True)
        tables = {name: windows.filter(regex=f"^{name}:({FEATURE_SETS[method]}):") for name in sorted(costs)}
        sensors = {name: Sensor(costs[name], list(rows), rows.to_numpy(float)) for name, rows in tables.items()}
        planner = Planner(sensors, states, follows(windows), AllocationParams(method=method))
        for prior in transition_matrix(windows, names.tolist(), lag=15):
            for objective, rule in planner.plan(prior).rules.items():
                yield {"method": method, "objective": objective, "person": person} | rule.model_dump()


def show(title, study, people, choices):
    rows = pd.DataFrame(planned(study, people, choices))
    means = rows.groupby(["method", "objective"])[["energy_saving", "replay_error", "feasible"]].mean()
    print(title, means.round(4).to_string(), sep="\n", flush=True)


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
        scratch = Path(scratch)
        study = prepare(with_left_limbs(unpack("daily-sports", scratch), scratch))
        triples = [dict(zip(np.roll(PLACES, -first).tolist(), COSTS, strict=False)) for first in range(len(PLACES))]
        show("daily-sports, torso, right arm and right leg", study, study.people(), triples[:1])
        show("daily-sports, each place as the cheapest, two people set aside", study, study.people()[2:], triples)
        study = prepare(imported_study(scratch / "hapt", "hapt", unpack("hapt", scratch)))
        show("hapt, ten people set aside", study, study.people()[10:], [{"waist": 0.585, "waist_gyro": 1.0}])
    against_dense_matrices()
    eight_sensors()
