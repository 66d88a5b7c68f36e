"""Labelled windows to a sampling allocation for each state."""

import numpy as np
import pandas as pd

from daywell.allocation.bound import distance_table, fit_sensor_model
from daywell.allocation.search import allocate
from daywell.features.table import feature_columns, follows, set_of, stream_of
from daywell.selection.symmetrical_uncertainty import SymmetricalUncertaintySelector
from daywell.steps.windows import labelled_key, labelled_windows
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 1
_RECENT_DAYS = 3


def allocate_samples(study: Study, person: str) -> int:
    """From the person's labels, or without any from their model's labels of the last days."""
    predictions, labelled = study.interim(person, "predictions"), labelled_key(study, person)
    recent = predictions.names()[-_RECENT_DAYS:]
    costs = {name: sensor.cost for name, sensor in study.params.sensors.items()}

    def build(_: str) -> pd.DataFrame:
        if labelled:
            windows = labelled_windows(study, person)
        else:
            days = [study.windows(person, day).join(predictions.read(day).activity) for day in recent]
            windows = pd.concat(days, ignore_index=True)
        return pd.DataFrame(_rows(study, windows, costs)).assign(person=person)

    key = digest(VERSION, study.params.allocation, costs, labelled or list(map(predictions.key, recent)))
    return study.result("allocation", person).sync({"states": key} if labelled or recent else {}, build)


def _rows(study: Study, windows: pd.DataFrame, costs: dict[str, float]) -> list[dict[str, object]]:
    params = study.params.allocation
    columns = [column for column in feature_columns(windows) if set_of(column) == "box1"]
    windows = windows.dropna(subset=columns)
    names, states = np.unique(windows.activity.to_numpy(str), return_inverse=True)
    if not columns or len(names) < 2:
        return []
    sensors, tables = sorted(set(map(stream_of, columns))), []
    for sensor in sensors:
        values = windows[[column for column in columns if stream_of(column) == sensor]].to_numpy(float)
        values = (values - values.mean(axis=0)) / values.std(axis=0).clip(1e-9)
        chosen = SymmetricalUncertaintySelector().fit_transform(values, states)
        model = fit_sensor_model(chosen, states, follows(windows), noise_variance=params.noise_floor**2)
        tables.append(distance_table(model, params.samples))
    transitions = np.ones((len(names), len(names)))
    np.add.at(transitions, (states[:-1], states[1:]), 1)
    cost = np.array([costs.get(sensor) or costs[sensor.rpartition(".")[0]] for sensor in sensors])
    rows = []
    for state, counts in zip(names, transitions, strict=True):
        found = allocate(tables, counts / counts.sum(), cost, total=params.samples, error_factor=params.error_factor)
        rows += [
            {
                "state": state,
                "objective": objective,
                "sensor": sensor,
                "samples": float(samples),
                "feasible": allocation.feasible,
                "log10_error_bound": allocation.log_bound / np.log(10),
                "energy_saving": 1 - allocation.samples @ cost / (found["equal"].samples @ cost),
            }
            for objective, allocation in found.items()
            for sensor, samples in zip(sensors, allocation.samples, strict=True)
        ]
    return rows
