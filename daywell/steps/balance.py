"""Force-plate trials to the ``balance`` table and to daily measures."""

from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from daywell.clock import timestamps
from daywell.context.privacy import PublicRecordings
from daywell.recording import Recording
from daywell.steps.daily import measure_rows
from daywell.steps.whole_files import UNDATED, by_day
from daywell.storage.clean import Source
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 2
PATHS = "sway_paths"
"""The interim partitions with each trial's path and ellipse, thinned for the report."""

_PATH_POINTS = 1200
_DAILY = {
    "sway_area_cm2": "sway_area_cm2",
    "velocity_cm_s": "sway_velocity_cm_s",
    "mean_frequency_hz": "sway_frequency_hz",
    "fast_share": "sway_fast_share",
    "memory_s": "sway_memory_s",
}


def measure_balance(study: Study, person: str, through: date) -> int:
    """Each file is one trial. A day's measures are the medians of its trials."""
    sensors = study.params.sensors.items()
    plates = [name for name, sensor in sensors if sensor.kind == "force_plate" and (study.raw / person / name).is_dir()]
    days: dict[str, list[Source]] = {}
    if plates:
        recordings = PublicRecordings(study, person)
        days = by_day(recordings, plates, study.timezone(person), through)

    @cache
    def trials(day: str) -> pd.DataFrame:
        rows = pd.DataFrame(_measure(recordings.load_from(source, source.sensor)) for source in days[day])
        starts = np.array([source.streams[source.sensor].start for source in days[day]])
        files = [source.file for source in days[day]]
        return rows.assign(person=person, file=files, time=None if day == UNDATED else timestamps(starts))

    def daily(day: str) -> pd.DataFrame:
        medians = trials(day).reindex(columns=list(_DAILY)).median().dropna()
        return measure_rows(date.fromisoformat(day), medians.rename(_DAILY).to_dict())

    wanted = {day: digest(VERSION, [source.key for source in sources]) for day, sources in days.items()}
    study.measures(person, "balance").sync({day: key for day, key in wanted.items() if day != UNDATED}, daily)
    study.interim(person, PATHS).sync(wanted, lambda day: trials(day).filter(regex="^(file|path_.|ellipse_.)$"))
    return study.result("balance", person).sync(wanted, trials)


def _measure(trial: Recording) -> dict[str, Any]:
    from daywell.balance.sway import measure_trial, memory_s, prediction_ellipse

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
