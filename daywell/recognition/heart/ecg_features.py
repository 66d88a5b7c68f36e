"""The ECG features of Thatte et al. 2010, section IV-A, for the window table."""

import numpy as np
import pandas as pd
from numpy.polynomial.hermite import hermvander

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.core.signals.windows import Grid
from daywell.recognition.heart.beats import LONGEST_INTERVAL, members
from daywell.recognition.heart.ecg import SHAPE_OFFSETS_S, find_r_peaks
from daywell.recognition.heart.filtering import window_starts

_ORDERS = 15
_HERMITE_WIDTH_S = 0.02


def hermite_basis() -> np.ndarray:
    """Points of a beat's shape × the first Hermite functions, orthonormal on those points."""
    x = SHAPE_OFFSETS_S / _HERMITE_WIDTH_S
    basis, triangle = np.linalg.qr(hermvander(x, _ORDERS - 1) * np.exp(-(x[:, None] ** 2) / 2))
    return basis * np.sign(triangle.diagonal())


def ecg_features(ecg: Recording, grid: Grid) -> pd.DataFrame:
    """Indexed by the start of each window that holds a beat and touches an interval between two.

    The paper names its features without defining them. Here the intervals are all that touch the window, so that
    a short one still has some; noise is how unlike their neighbours its beats are; and the Hermite coefficients
    are those of its mean QRS complex, scaled to length 1 so that the device's gain does not matter.
    """
    beats, starts = find_r_peaks(ecg), window_starts(ecg, grid)
    if len(beats.time) < 2 or not len(starts):
        return pd.DataFrame(index=np.empty(0, np.int64))
    ends, intervals = starts + grid.length, np.diff(beats.time)
    opening = beats.time[(np.searchsorted(beats.time, starts, side="right") - 1).clip(0)]
    touching = np.ma.masked_greater(members(beats.time[:-1], opening, ends, intervals), LONGEST_INTERVAL) / SECOND
    columns = {
        "interval_median": np.ma.median(touching, axis=1),
        "interval_std": touching.std(axis=1),
        "noise": 1 - members(beats.time, starts, ends, beats.likeness).mean(axis=1),
    }
    for order, coefficients in enumerate((beats.shape @ hermite_basis()).T):
        columns[f"hermite{order}"] = members(beats.time, starts, ends, coefficients).mean(axis=1)
    filled = {name: values.filled(np.nan) for name, values in columns.items()}
    return pd.DataFrame(filled, starts, dtype=np.float32).dropna()
