"""Labelled windows to a sampling policy, and the ``allocation`` table that shows it."""

from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from daywell.allocation.policy import Policy
from daywell.context.privacy import privacy_key, without_private
from daywell.steps.windows import labelled_key, labelled_windows
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 2
_POLICY = "policy"
_RECENT_DAYS = 3
_FEATURE_SETS = ("box1", "ecg", "epochs")
_NO_STATE = ("", "unknown")
_GONE_AFTER = pd.Timedelta(hours=12)
"""A sensor has gone when the others have recorded for this long after its last window."""
_MOST_WINDOWS = 3000
"""Of each activity, the latest are used."""


def allocate_samples(study: Study, person: str) -> int:
    """From the person's labels, or without two activities in them from their model's labels of the last days."""
    windows, predictions = study.derived(person, "windows"), study.interim(person, "predictions")
    stored, labelled = study.interim(person, _POLICY), labelled_key(study, person)
    recent = (predictions.names() or windows.names())[-_RECENT_DAYS:]
    days = [
        (windows.key(day), predictions.key(day), privacy_key(study, person, date.fromisoformat(day))) for day in recent
    ]
    costs = {name: sensor.cost for name, sensor in study.params.sensors.items()}
    params = study.params
    key = digest(VERSION, params.allocation, params.simulated, costs, labelled, days, privacy_key(study, person))
    wanted = {_POLICY: key} if labelled or predictions.names() else {}

    def build(_: str) -> pd.DataFrame:
        policy = _make_policy(study, person, _recent_windows(study, person, recent))
        return pd.DataFrame({"json": [policy.model_dump_json()] if policy else []})

    built = stored.sync(wanted, build)
    study.result("allocation", person).sync(wanted, lambda _: _table(load_policy(study, person)))
    return built


def load_policy(study: Study, person: str) -> Policy | None:
    """The policy of the last nightly run. ``None`` for someone who has none."""
    stored = study.interim(person, _POLICY)
    texts = stored.read(_POLICY).json if stored.key(_POLICY) else []
    return Policy.model_validate_json(texts[0]) if len(texts) else None


def _recent_windows(study: Study, person: str, days: list[str]) -> pd.DataFrame:
    """With the model's ``activity``, which is empty where there is no model."""
    predictions, parts = study.interim(person, "predictions"), []
    for day in days:
        rows = _with_policy_features(study.windows(person, day))
        rows = rows.assign(activity=predictions.read(day, ["activity"]).activity if predictions.key(day) else "")
        parts.append(without_private(study, person, rows, date.fromisoformat(day)))
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def _with_policy_features(windows: pd.DataFrame) -> pd.DataFrame:
    return windows.filter(regex=f"^(start|end|activity)$|^[^:]+:({'|'.join(_FEATURE_SETS)}):")


def _make_policy(study: Study, person: str, recent: pd.DataFrame) -> Policy | None:
    from daywell.allocation.evidence import DEGREES_OF_FREEDOM
    from daywell.allocation.fitting import Sensor, transition_matrix
    from daywell.allocation.planning import Planner
    from daywell.features.table import follows

    present, params = _present_sensors(recent), study.params.allocation
    own = _usable(without_private(study, person, labelled_windows(study, person)), present)
    predicted = _usable(recent, present)
    labels: Literal["own", "model"] = "own" if _is_enough(own) else "model"
    rows = own if labels == "own" else predicted
    if not _is_enough(rows):
        return None
    later = predicted[predicted.start > rows.start.max()] if len(predicted) else rows[:0]
    history = pd.concat([rows[["start", "activity"]], later[["start", "activity"]]])
    rows = rows.groupby("activity").tail(_MOST_WINDOWS)
    names, states = np.unique(rows.activity.to_numpy(str), return_inverse=True)
    sensors = {
        stream: Sensor(
            study.params.sensors[study.params.sensor_of(stream)].cost, columns, rows[columns].to_numpy(float)
        )
        for stream, columns in _present_sensors(rows, ever=True).items()
    }
    planner = Planner(sensors, states, follows(rows), params)
    priors = transition_matrix(history, names.tolist(), lag=params.samples)
    length = (rows.end - rows.start).median().total_seconds()
    is_epochs = any(":epochs:" in column for column in rows)
    return Policy(
        person=person,
        labels=labels,
        simulated=study.params.simulated,
        window_length_s=length,
        hop_s=length if is_epochs else round(length * (1 - study.params.features.overlap), 6),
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
    return pd.DataFrame(
        {"person": policy.person, "state": state, "objective": objective, "sensor": sensor}
        | rule.model_dump()
        | {"samples": samples, "recommended": objective == plan.recommended}
        for state, plan in policy.plans.items()
        for objective, rule in plan.rules.items()
        for sensor, samples in rule.samples.items()
    )
