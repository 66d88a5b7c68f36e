"""Simulated sensors, and equations 27 and 28 written out with dense matrices."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.linalg import block_diag, toeplitz

from daywell.allocation.bound import SensorModel, distance_table
from daywell.allocation.problem import Problem
from daywell.ingest.datasets.writing import write_table


def random_models(rng, sensors, states, features=2):
    shape = (states, features)
    return [
        SensorModel(rng.normal(0, 0.8, shape), rng.uniform(0.3, 1.5, shape), rng.uniform(0, 0.8), 0.1)
        for _ in range(sensors)
    ]


def problem_of(models, rng, most):
    tables = np.array([distance_table(model, most) for model in models])
    return Problem(tables, rng.dirichlet(np.full(len(models[0].mean), 2)), rng.uniform(0.3, 1, len(models)))


def dense_log_bound(models, priors, samples):
    def gaussian(state):
        means, blocks = [], []
        for model, count in zip(models, samples, strict=True):
            correlation = toeplitz(model.phi ** np.arange(count)) if count else np.empty((0, 0))
            for mean, innovation in zip(model.mean[state], model.innovation_variance[state], strict=True):
                means.append(np.full(count, mean))
                blocks.append(innovation / (1 - model.phi**2) * correlation + model.noise_variance * np.eye(count))
        covariance = block_diag(*blocks)
        return np.concatenate(means), covariance, np.linalg.slogdet(covariance)[1]

    gaussians, terms = list(map(gaussian, range(len(priors)))), []
    for i, j in combinations(range(len(priors)), 2):
        (mean_i, cov_i, log_i), (mean_j, cov_j, log_j) = gaussians[i], gaussians[j]
        halfway, apart = (cov_i + cov_j) / 2, mean_i - mean_j
        distance = apart @ np.linalg.solve(halfway, apart) / 8 + np.linalg.slogdet(halfway)[1] / 2 - (log_i + log_j) / 4
        terms.append(np.log(priors[i] * priors[j]) / 2 - distance)
    return np.logaddexp.reduce(terms)


def write_epochs(study, person, start, activities, levels, *, labelled=True, noise=1.0, seed=0):
    """A row a minute. ``levels`` maps each sensor to the mean of its two channels in each activity."""
    rng, time = np.random.default_rng(seed), pd.date_range(start, periods=len(activities), freq="min")
    for sensor, means in levels.items():
        values = np.array([means[name] for name in activities])[:, None] + rng.normal(0, noise, (len(time), 2))
        rows = pd.DataFrame({"time": time, "a": values[:, 0], "b": values[:, 1]})
        write_table(study.raw / person / sensor / f"{time[0]:%Y%m%d}.csv", rows)
    if labelled:
        rows = pd.DataFrame({"start": time, "end": time + pd.Timedelta(minutes=1), "activity": activities})
        write_table(study.raw / person / "labels.csv", rows)
