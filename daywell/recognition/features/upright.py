"""How a device sits on an upright body, found without labels: people are upright when they walk."""

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, instants
from daywell.recognition.features.table import feature_columns, stream_of

_WALKING_G = (0.12, 0.8)
_FEWEST_WINDOWS = 10


def accelerometers(windows: pd.DataFrame) -> list[str]:
    return [stream_of(column) for column in feature_columns(windows) if column.endswith(":posture:motion")]


def gravity_and_upright(windows: pd.DataFrame, stream: str) -> tuple[np.ndarray, np.ndarray]:
    """For each window, two unit vectors in the device's axes: gravity, and gravity while the person walked.

    The second is the median over a spell of wear, which ends at an hour's gap, and is NaN in a spell with no walk.
    """
    values = windows.reindex(columns=[f"{stream}:posture:{name}" for name in ("x", "y", "z", "motion")]).to_numpy(float)
    gravity, motion = np.where(np.isnan(values[:, 3:]), np.nan, np.nan_to_num(values[:, :3])), values[:, 3]
    walks, upright = (motion > _WALKING_G[0]) & (motion < _WALKING_G[1]), np.full(gravity.shape, np.nan)
    breaks = np.abs(np.diff(instants(windows["start"]))) > HOUR
    if "person" in windows:
        breaks |= np.diff(pd.factorize(windows.person)[0]) != 0
    for rows in np.split(np.arange(len(windows)), np.flatnonzero(breaks) + 1):
        if walks[rows].sum() >= _FEWEST_WINDOWS:
            upright[rows] = np.median(gravity[rows][walks[rows]], axis=0)
    return _unit(gravity), _unit(upright)


def tilt_degrees(gravity: np.ndarray, upright: np.ndarray) -> np.ndarray:
    return np.degrees(np.arccos((gravity * upright).sum(axis=1).clip(-1, 1)))


def tilt_features(windows: pd.DataFrame) -> pd.DataFrame:
    """``<stream>:upright:*``: how far each accelerometer leans from upright, and which way."""
    columns: dict[str, np.ndarray] = {}
    for stream in accelerometers(windows):
        gravity, upright = gravity_and_upright(windows, stream)
        for axis, lean in zip("xyz", (gravity - upright).T, strict=True):
            columns |= {f"{stream}:upright:{axis}": lean, f"{stream}:upright:near_{axis}": np.tanh(4 * lean)}
        tilt = tilt_degrees(gravity, upright)
        columns |= {f"{stream}:upright:tilt": tilt, f"{stream}:upright:log_tilt": np.log(tilt + 3)}
    return pd.DataFrame(columns, windows.index)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-12)
