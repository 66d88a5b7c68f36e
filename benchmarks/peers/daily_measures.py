"""Runs in the peers' environment: reading, calibration, non-wear, activity, sleep and steps. Imports are not timed."""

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
    sleep = np.sum(results.sleep_status.measurements) / 12 / days
    return {"cpu_s": cpu_s, "active_minutes": active.sum() / 12 / days, "sleep_minutes": sleep}


def with_skdh(path):
    """Its only step counter is made for the lower back. The time up to that counter is given too."""
    import skdh

    class Lap(skdh.BaseProcess):
        def predict(self, **kwargs):
            laps.append(time.process_time())
            return kwargs, None

    laps = []
    pipeline = skdh.Pipeline()
    pipeline.add(skdh.io.ReadBin())
    pipeline.add(skdh.preprocessing.GetDayWindowIndices(bases=[0, 12], periods=[24, 24]))
    pipeline.add(skdh.preprocessing.CalibrateAccelerometer())
    pipeline.add(skdh.preprocessing.AccelThresholdWearDetection())
    pipeline.add(skdh.sleep.Sleep(day_window=(12, 24)))
    pipeline.add(skdh.activity.ActivityLevelClassification(day_window=(0, 24)))
    pipeline.add(Lap())
    pipeline.add(skdh.context.PredictGaitLumbarLgbm())
    pipeline.add(skdh.gait.GaitLumbar())
    started = time.process_time()
    results = pipeline.run(file=path, height=1.7)
    cpu_s = time.process_time() - started
    activity = results["ActivityLevelClassification"]
    active = next(values for name, values in activity.items() if "MVPA" in name and "epoch" in name and "wake" in name)
    return {
        "cpu_s": cpu_s,
        "without_steps_s": laps[0] - started,
        "active_minutes": np.nanmean(active),
        "sleep_minutes": np.nanmedian(np.array(results["Sleep"]["total sleep time"], float)),
        "steps": len(results["GaitLumbar"].get("IC Timestamp", ())) / len(active),
    }


peer, path = sys.argv[1:]
print(json.dumps({name: float(value) for name, value in globals()[f"with_{peer}"](path).items()}))
