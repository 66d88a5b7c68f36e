"""Force-plate trials to the ``balance`` table and to daily measures."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import timestamps
from daywell.core.columns import Columns
from daywell.core.recording import Recording
from daywell.steps.declaring import Each, step
from daywell.steps.measures import measure_rows
from daywell.steps.reads import (
    same_day,
)
from daywell.steps.recordings import File, Files
from daywell.storage.data_sets import (
    BALANCE_MEASURES,
    SWAY_PATHS,
)
from daywell.storage.tables import BALANCE

_PATH_POINTS = 1200
_DAILY = {
    "sway_area_cm2": "sway_area_cm2",
    "velocity_cm_s": "sway_velocity_cm_s",
    "mean_frequency_hz": "sway_frequency_hz",
    "fast_share": "sway_fast_share",
    "memory_s": "sway_memory_s",
}


_TRIALS = Files("force_plate")


@step(
    version=2, parts=Each(_TRIALS), reads={"files": same_day(_TRIALS)}, writes=[BALANCE, SWAY_PATHS, BALANCE_MEASURES]
)
def measure_balance(day: date | None, files: list[File]) -> tuple[pd.DataFrame, pd.DataFrame, Columns | None]:
    """Each file is one trial. A day's measures are the medians of its trials, and an undated trial gives none."""
    starts = timestamps(np.array([file.signal.start for file in files]))
    rows = pd.DataFrame(_measure(file.load()) for file in files)
    rows = rows.assign(file=[file.source.file for file in files], time=starts if day else None)
    medians = rows.reindex(columns=list(_DAILY)).median().dropna().rename(_DAILY).to_dict()
    paths = rows.filter(regex=f"^(file|{SWAY_PATHS.more_columns})$")
    return BALANCE.select(rows), paths, measure_rows(day, medians) if day else None


def _measure(trial: Recording) -> dict[str, Any]:
    from daywell.measures.balance.sway import measure_trial, memory_s, prediction_ellipse

    trial = trial[np.unique(trial.time, return_index=True)[1]]
    sway = np.stack([trial.channels["x"], trial.channels["y"]]).astype(float)
    row: dict[str, Any] = measure_trial(trial.time, sway)
    if "reason" in row:
        return row
    path = (sway - sway.mean(axis=1, keepdims=True))[:, :: -(-len(trial) // _PATH_POINTS)]
    outlines = {"path": path, "ellipse": prediction_ellipse(sway)[1]}
    return row | {
        "fast_share": 1 - (row["x_sum_1"] + row["y_sum_1"]) / (row["x_sum_10"] + row["y_sum_10"]),
        "memory_s": memory_s(sway, len(trial) / row["duration_s"]),
        **{f"{name}_{axis}": points[k].round(3) for name, points in outlines.items() for k, axis in enumerate("xy")},
    }
