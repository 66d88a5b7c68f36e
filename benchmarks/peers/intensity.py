"""Runs in the peers' environment: scikit-digital-health's minutes of wear and of each intensity."""

import json
import sys
import warnings

import numpy as np
import skdh
from skdh.activity.metrics import metric_enmo

warnings.simplefilter("ignore")
path, *cut_points_mg = sys.argv[1:]
found = skdh.io.ReadBin().predict(file=path)
found |= skdh.preprocessing.CalibrateAccelerometer().predict(**found)
worn = skdh.preprocessing.AccelThresholdWearDetection().predict(**found)["wear"]
rate = round(1 / np.median(np.diff(found["time"])))
results = {}
for seconds in (60, 5):
    enmo = np.concatenate([metric_enmo(found["accel"][first:last], wlen=seconds * rate) for first, last in worn])
    counts = np.bincount(np.digitize(1000 * enmo, list(map(float, cut_points_mg))), minlength=4)
    results[f"{seconds} s"] = [len(enmo) * seconds / 60, *(counts * seconds / 60)]
print(json.dumps(results))
