"""Runs in the peers' environment: reading, calibration, non-wear, activity and sleep. Imports are not timed."""

import json
import logging
import sys
import time

import numpy as np


def with_wristpy(path):
    from wristpy.core import orchestrator

    started = time.process_time()
    results = orchestrator.run(path, verbosity=logging.ERROR)
    cpu_s = time.process_time() - started
    active = np.asarray(results.physical_activity_metric[0].measurements) >= 0.1
    days = len(active) * 5 / 86400
    return cpu_s, active.sum() / 12 / days, np.sum(results.sleep_status.measurements) / 12 / days


def with_skdh(path):
    import skdh

    pipeline = skdh.Pipeline()
    pipeline.add(skdh.io.ReadBin())
    pipeline.add(skdh.preprocessing.GetDayWindowIndices(bases=[0, 12], periods=[24, 24]))
    pipeline.add(skdh.preprocessing.CalibrateAccelerometer())
    pipeline.add(skdh.preprocessing.AccelThresholdWearDetection())
    pipeline.add(skdh.sleep.Sleep(day_window=(12, 24)))
    pipeline.add(skdh.activity.ActivityLevelClassification(day_window=(0, 24)))
    started = time.process_time()
    results = pipeline.run(file=path)
    cpu_s = time.process_time() - started
    activity = results["ActivityLevelClassification"]
    active = next(values for name, values in activity.items() if "MVPA" in name and "epoch" in name and "wake" in name)
    return cpu_s, np.nanmean(active), np.nanmedian(np.array(results["Sleep"]["total sleep time"], float))


peer, path = sys.argv[1:]
values = map(float, globals()[f"with_{peer}"](path))
print(json.dumps(dict(zip(("cpu_s", "active_minutes", "sleep_minutes"), values, strict=True))))
