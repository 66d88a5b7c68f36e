"""Labelled windows to a sampling policy, and the ``allocation`` table that shows it."""

import re
from typing import Any, Literal

import numpy as np
import pandas as pd

from daywell.allocation.policy import Policy
from daywell.params.allocation import AllocationParams
from daywell.recognition.activity.steps.windows import labelled_of
from daywell.recognition.context.sensors import sensor_of
from daywell.recognition.context.steps.sensor_policy import costs
from daywell.recognition.features.table import from_epochs
from daywell.steps.declaring import step
from daywell.steps.reads import (
    planned,
    whole,
)
from daywell.steps.stored import Parts
from daywell.storage.data_sets import LABELLED, POLICY, PREDICTIONS, WINDOWS
from daywell.storage.tables import ALLOCATION
from daywell.study import Study

_POLICY = "policy"
_RECENT_DAYS = 3
FEATURE_SETS = {"thatte": "box1|ecg|epochs", "robust": "box1|axes|invariant|ecg|epochs"}
_NO_STATE = ("", "unknown")
_GONE_AFTER = pd.Timedelta(hours=12)
"""A sensor has gone when the others have recorded for this long after its last window."""
_MOST_WINDOWS = 3000
"""Of each activity, the latest are used."""
_EVERY = 50
"""Of the earlier ones, one in this many is enough to show which sensors were there."""


def _recent_days(labelled: Parts, windows: Parts, predictions: Parts) -> dict[str, list[str]]:
    return {_POLICY: (predictions or windows).names[-_RECENT_DAYS:]} if labelled or predictions else {}


@step(
    version=3,
    parts=_recent_days,
    reads={"labelled": whole(LABELLED), "windows": planned(WINDOWS, list), "predictions": planned(PREDICTIONS, list)},
    params=["allocation", "simulated", "features.overlap", costs],
    writes=[POLICY, ALLOCATION],
)
def allocate_samples(
    person: str,
    labelled: Parts,
    windows: Parts,
    predictions: Parts,
    allocation: AllocationParams,
    simulated: bool,
    overlap: float,
    costs: dict[str, float],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the person's labels, or without two activities in them from their model's labels of the last days."""
    recent, said = _recent_windows(windows, predictions, FEATURE_SETS[allocation.method])
    own = labelled_of(labelled, epochs=from_epochs(windows.columns(windows.names[-1])))
    policy = _make_policy(own, recent, said, allocation, overlap, costs, person=person, simulated=simulated)
    return pd.DataFrame({"json": [policy.model_dump_json()] if policy else []}), _table(policy)


def load_policy(study: Study, person: str) -> Policy | None:
    """The policy of the last nightly run. ``None`` for someone who has none."""
    stored = study.stored(POLICY, person)
    texts = stored.read(_POLICY).json if stored.header(_POLICY) else []
    return Policy.model_validate_json(texts[0]) if len(texts) else None


def _recent_windows(windows: Parts, predictions: Parts, sets: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The windows that a policy may need, and the ``start`` of all. Both with the model's ``activity``, if any."""
    needed, said = [], []
    for day in windows.names:
        columns = [name for name in windows.columns(day) if re.match(f"(start|end)$|[^:]+:({sets}):", name)]
        rows = windows.read(day, columns)
        activity = predictions.read(day).activity if day in predictions else pd.Series("", rows.index)
        rows = pd.concat([rows, activity.rename("activity")], axis=1)
        latest = rows.groupby("activity", dropna=False).cumcount(ascending=False) < _MOST_WINDOWS
        needed.append(rows[latest | (np.arange(len(rows)) % _EVERY == 0)])
        said.append(rows[["start", "activity"]].copy())
    return _joined(needed), _joined(said)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def _make_policy(
    labelled: pd.DataFrame,
    recent: pd.DataFrame,
    said: pd.DataFrame,
    params: AllocationParams,
    overlap: float,
    costs: dict[str, float],
    **about: Any,
) -> Policy | None:
    from daywell.allocation.evidence import DEGREES_OF_FREEDOM
    from daywell.allocation.fitting import Sensor, transition_matrix
    from daywell.allocation.planning import Planner
    from daywell.recognition.features.table import follows

    present = _present_sensors(recent)
    own = _usable(labelled, present)
    predicted = _usable(recent, present)
    labels: Literal["own", "model"] = "own" if _is_enough(own) else "model"
    rows = own if labels == "own" else predicted
    if not _is_enough(rows):
        return None
    history = said[~said.activity.fillna("").isin(_NO_STATE)]
    if labels == "own":
        history = pd.concat([own[["start", "activity"]], history[history.start > own.start.max()]])
    rows = rows.groupby("activity").tail(_MOST_WINDOWS)
    names, states = np.unique(rows.activity.to_numpy(str), return_inverse=True)
    sensors = {
        stream: Sensor(costs[sensor_of(columns[0], costs)], columns, rows[columns].to_numpy(float))
        for stream, columns in _present_sensors(rows, ever=True).items()
    }
    planner = Planner(sensors, states, follows(rows), params)
    priors = transition_matrix(history, names.tolist(), lag=params.samples)
    length = (rows.end - rows.start).median().total_seconds()
    is_epochs = any(":epochs:" in column for column in rows)
    return Policy(
        **about,
        labels=labels,
        window_length_s=length,
        hop_s=length if is_epochs else round(length * (1 - overlap), 6),
        windows_per_decision=params.samples,
        budget=planner.budget,
        degrees_of_freedom=DEGREES_OF_FREEDOM,
        states=names.tolist(),
        first_state=history.activity[history.activity.isin(names)].mode()[0],
        sensors=planner.sensors,
        plans={state: planner.plan(prior) for state, prior in zip(names.tolist(), priors, strict=True)},
    )


def _present_sensors(windows: pd.DataFrame, *, ever: bool = False) -> dict[str, list[str]]:
    """The feature columns of each stream that has values: at any time, or else towards the end."""
    if len(windows) and not ever:
        windows = windows[windows.end > windows.end.max() - _GONE_AFTER]
    found: dict[str, list[str]] = {}
    for column in windows.columns:
        if ":" in column and windows[column].notna().any():
            found.setdefault(column.partition(":")[0], []).append(column)
    return dict(sorted(found.items()))


def _usable(windows: pd.DataFrame, present: dict[str, list[str]]) -> pd.DataFrame:
    """The windows that have an activity and a value from a present sensor, with only those sensors."""
    columns = [column for columns in present.values() for column in columns if column in windows]
    rows = windows.reindex(columns=["start", "end", "activity", *columns])
    return rows[~rows.activity.fillna("").isin(_NO_STATE) & rows[columns].notna().any(axis=1)]


def _is_enough(windows: pd.DataFrame) -> bool:
    """Two activities to tell apart, and a window to hold out."""
    return 2 <= windows.activity.nunique() < len(windows)


def _table(policy: Policy | None) -> pd.DataFrame:
    if policy is None:
        return pd.DataFrame()
    rows = pd.DataFrame(
        {"state": state, "objective": objective, "sensor": sensor}
        | rule.model_dump()
        | {"samples": samples, "recommended": objective == plan.recommended}
        for state, plan in policy.plans.items()
        for objective, rule in plan.rules.items()
        for sensor, samples in rule.samples.items()
    )
    return ALLOCATION.select(rows)
