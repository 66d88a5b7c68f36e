"""Runs in the peers' environment: scikit-digital-health's sleep, or its steps at the lower back, for each file."""

import json
import sys
import warnings

import numpy as np
import pandas as pd
import skdh


def sleep(time, values):
    days = {(12, 24): np.array([[0, len(time) - 1]])}
    found = skdh.sleep.Sleep(day_window=(12, 24)).predict(time=time, accel=values, day_ends=days)
    return np.nansum(np.array(found["total sleep time"], float))


def steps(time, values):
    """It is told that the whole recording is walking."""
    found = skdh.gait.GaitLumbar(min_bout_time=4).predict(time=time, accel=values, height=1.7, gait_pred=True)
    return len(found["IC Timestamp"])


warnings.simplefilter("ignore")
measure, *paths = sys.argv[1:]
results = []
for rows in map(pd.read_parquet, paths):
    seconds = (rows.time - pd.Timestamp(0)).dt.total_seconds().to_numpy()
    results.append(float(globals()[measure](seconds, np.ascontiguousarray(rows[list("xyz")], float))))
print(json.dumps(results))
