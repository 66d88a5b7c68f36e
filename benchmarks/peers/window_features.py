"""Runs in the peers' environment. tsfresh and TSFEL get the first hour, and their time is scaled to the day."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

WINDOW, HOP, HOUR = 504, 252, 75 * 3600
LEVELS = {"p20": 20, "p40": 40, "median": 50, "p60": 60, "p80": 80}


def with_tsflex(day):
    from tsflex.features import FeatureCollection, FuncWrapper, MultipleFeatureDescriptors

    names = ["mean", "std", "rms", "energy", "mean_abs_dev", "skewness", "kurtosis", *LEVELS, "iqr"]

    def statistics(x):
        mean, energy = x.mean(axis=1), (x * x).mean(axis=1)
        d = x - mean[:, None]
        square = d * d
        variance = square.mean(axis=1)
        shape = (square * d).mean(axis=1) / variance**1.5, (square * square).mean(axis=1) / variance**2 - 3
        *levels, low, high = np.percentile(x, [*LEVELS.values(), 25, 75], axis=1)
        return mean, np.sqrt(variance), np.sqrt(energy), energy, np.abs(d).mean(axis=1), *shape, *levels, high - low

    function = FuncWrapper(statistics, output_names=names, vectorized=True)
    collection = FeatureCollection(MultipleFeatureDescriptors(function, list(day), WINDOW, HOP))
    started = time.process_time()
    rows = collection.calculate(day, return_df=True, n_jobs=0)
    return time.process_time() - started, {name: rows[f"x__{name}__w={WINDOW}"] for name in names}


def with_tsfresh(day):
    from tsfresh import extract_features

    names = {"mean": "mean", "std": "standard_deviation", "rms": "root_mean_square", "median": "median"}
    levels = {name: level / 100 for name, level in LEVELS.items() if name != "median"}
    wanted = dict.fromkeys([*names.values(), "skewness", "kurtosis", "abs_energy"])
    wanted["quantile"] = [{"q": level} for level in levels.values()]
    starts = np.arange(0, HOUR - WINDOW + 1, HOP)
    long = day.iloc[(starts[:, None] + np.arange(WINDOW)).ravel()].assign(id=np.repeat(starts, WINDOW))
    started = time.process_time()
    rows = extract_features(long, column_id="id", default_fc_parameters=wanted, n_jobs=0, disable_progressbar=True)
    names |= {name: f"quantile__q_{level}" for name, level in levels.items()}
    return 24 * (time.process_time() - started), {ours: rows[f"x__{theirs}"] for ours, theirs in names.items()}


def with_tsfel(day):
    import tsfel

    names = {
        "mean": "Mean",
        "std": "Standard deviation",
        "rms": "Root mean square",
        "mean_abs_dev": "Mean absolute deviation",
        "skewness": "Skewness",
        "kurtosis": "Kurtosis",
        "median": "Median",
        "iqr": "Interquartile range",
    }
    known = tsfel.get_features_by_domain("statistical")["statistical"]
    wanted = {"statistical": {name: known[name] for name in names.values()}}
    started = time.process_time()
    rows = tsfel.time_series_features_extractor(
        wanted, day[:HOUR], fs=75, window_size=WINDOW, overlap=0.5, verbose=0, n_jobs=None
    )
    return 24 * (time.process_time() - started), {ours: rows[f"x_{theirs}"] for ours, theirs in names.items()}


peer, folder = sys.argv[1:]
cpu_s, columns = globals()[f"with_{peer}"](pd.DataFrame(np.load(Path(folder, "day.npy")).T, columns=list("xyz")))
print(json.dumps({"cpu_s": cpu_s, "first_axis": {name: values[:500].tolist() for name, values in columns.items()}}))
