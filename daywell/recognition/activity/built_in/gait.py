"""A small network that tells walking and running from everything else, however the device is turned."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import softmax

from daywell.recognition.activity.built_in.placements import ANKLE, CHEST, THIGH, WAIST, WRIST
from daywell.recognition.activity.neighbours import means_around
from daywell.recognition.features.table import follows

WEIGHTS_FILE = Path(__file__).with_name("weights.json")
"""Written by ``benchmarks/fit_built_in.py``."""
GAITS = ("other", "walking", "running")

_SHAPES = ("std", "iqr", "kurtosis", "skewness", "p20", "median", "p80")
FEATURES = (
    *(f"spread{rank}" for rank in range(3)),
    *(f"{signal}_{shape}" for signal in ("magnitude", "across", "along") for shape in _SHAPES),
    *("magnitude_rms", "across_rms", "magnitude_correlation", "across_correlation", "upright_share"),
    *(f"band{number}_{name}" for number in range(9) for name in ("power", "share", "along")),
    *("rhythm_hz", "rhythm_centre"),
)
"""Of the ``invariant`` set, those that change little with the rate and the length of a window."""

_NEARBY_WINDOWS, _CHANGE_WINDOWS = 5, 7
_PARTS = {WRIST: (1, 0, 0), WAIST: (0, 1, 0), CHEST: (0, 1, 0), THIGH: (0, 0, 1), ANKLE: (0, 0, 1)}
_MOST_DEVIATIONS = 4


def shipped_weights() -> dict[str, np.ndarray]:
    return {name: np.array(values, np.float32) for name, values in json.loads(WEIGHTS_FILE.read_bytes()).items()}


def gravity_and_motion(windows: pd.DataFrame, stream: str) -> tuple[np.ndarray, np.ndarray]:
    """Gravity as a unit vector in the device's axes, and the root mean square of the rest in g."""
    values = windows.reindex(columns=[f"{stream}:posture:{name}" for name in ("x", "y", "z", "motion")]).to_numpy(float)
    return values[:, :3] / (np.linalg.norm(values[:, :3], axis=1, keepdims=True) + 1e-9), values[:, 3]


def gait_inputs(windows: pd.DataFrame, stream: str) -> tuple[np.ndarray, np.ndarray]:
    """Which windows the stream has, and for those their features among their neighbours', and how steady they are."""
    values = windows.reindex(columns=[f"{stream}:invariant:{name}" for name in FEATURES]).to_numpy(np.float32)
    gravity, motion = gravity_and_motion(windows, stream)
    present = np.isfinite(values).all(axis=1) & np.isfinite(motion)
    joined = (follows(windows) & np.roll(present, 1))[present]
    values, gravity, level = values[present], gravity[present], np.log(motion[present, None] + 0.01)
    if not present.any():
        return present, np.empty((0, 2 * len(FEATURES) + 4), np.float32)

    def nearby(columns: np.ndarray) -> np.ndarray:
        return means_around(columns.astype(float), joined, _NEARBY_WINDOWS)

    steady = np.hstack([level, values[:, [FEATURES.index("along_std"), FEATURES.index("rhythm_centre")]]])
    changes = np.sqrt((nearby(np.square(steady)) - np.square(nearby(steady))).clip(0))
    turning = np.sqrt((1 - np.square(nearby(gravity)).sum(axis=1, keepdims=True)).clip(0))
    unsteady = np.log(np.hstack([changes, turning]) + 0.03)
    usual = nearby(values)
    varying = np.log(means_around(np.abs(values - usual), joined, _CHANGE_WINDOWS) + 0.03)
    return present, np.hstack([(values + 2 * usual) / 3, unsteady, varying], dtype=np.float32)


def standardised(inputs: np.ndarray, weights: dict[str, np.ndarray]) -> np.ndarray:
    """A stored model of an earlier release knows only the first inputs, so new ones go last."""
    return ((inputs[:, : len(weights["mean"])] - weights["mean"]) / weights["scale"]).clip(
        -_MOST_DEVIATIONS, _MOST_DEVIATIONS
    )


def body_part(placement: str) -> tuple[int, int, int]:
    """The network's three further inputs. All are 0 for a place that it was not trained on."""
    return _PARTS.get(placement, (0, 0, 0))


def gait_proba(inputs: np.ndarray, placement: str, weights: dict[str, np.ndarray]) -> np.ndarray:
    """windows × ``GAITS``"""
    values = np.hstack(
        [standardised(inputs, weights), np.tile(np.array(body_part(placement), np.float32), (len(inputs), 1))]
    )
    hidden = (values @ weights["hidden"] + weights["hidden_bias"]).clip(0)
    return softmax((hidden @ weights["output"] + weights["output_bias"]).astype(float), axis=1)
