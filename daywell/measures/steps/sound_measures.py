"""Daily measures of how a person speaks and walks, from the recordings that are theirs."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from daywell.core.columns import Columns
from daywell.recognition.identity.examples import thin
from daywell.recognition.identity.steps.screening import verdicts
from daywell.recognition.identity.steps.sounds import SoundSensor, sound_sensors, unpack
from daywell.steps.declaring import step
from daywell.steps.job import Memo, is_day
from daywell.steps.measures import measure_rows
from daywell.steps.reads import champions, last_recorded
from daywell.steps.stored import Model, Parts
from daywell.storage.data_sets import SCREENINGS, SOUND_MEASURES, VERIFIERS

_MANNER = {"voice": ("pitch_hz", "pitch_spread_st", "pause_share"), "footsteps": ("cadence_per_min", "regularity")}
_FEWEST_FOR_DRIFT = {"voice": 100, "footsteps": 12}
"""Frames or steps in a day."""
_MOST_FOR_DRIFT = 600
_FEWEST_EARLIER_DAYS = 3


@step(
    version=1,
    parts=lambda screenings: filter(is_day, screenings.names),
    reads={
        "screenings": last_recorded("wellness.drift.history_days", SCREENINGS, plus=1),
        "verifiers": champions(VERIFIERS),
    },
    params=[sound_sensors, "identity.fuse_within_s", "wellness.drift.classifier"],
    writes=[SOUND_MEASURES],
)
def measure_sounds(
    day: date,
    screenings: Parts,
    verifiers: Mapping[str, Model],
    sound_sensors: Mapping[str, SoundSensor],
    fuse_within_s: float,
    classifier: str,
    memo: Memo,
) -> Columns:
    """The manner of accepted recordings. The fit, the near misses and Grigoryan's drift also count near misses.

    Were they left out, a voice that changes with illness would be filtered away, and what was left would look usual.
    """
    days = [memo(_theirs, name, screenings=screenings, fuse_within_s=fuse_within_s) for name in screenings.names]

    def drift_of(sensor: str) -> dict[str, float]:
        from daywell.measures.drift.classifiers import daily_drift

        *earlier, today = (features.get(sensor) for _, features in days)
        before = [rows for rows in earlier if rows is not None]
        if today is None or len(before) < _FEWEST_EARLIER_DAYS:
            return {}
        model = verifiers[sound_sensors[sensor].family].estimator
        score, confidence = daily_drift(today, model.compact(model.main.others_), before, classifier)
        return {"drift": score, "drift_confidence": confidence}

    measures: dict[str, float] = {}
    for kind, rows in days[-1][0].groupby("kind"):
        found = _measure(rows, _MANNER[str(kind)]) | pd.DataFrame(map(drift_of, rows.sensor.unique())).mean().to_dict()
        measures |= {f"{kind}_{name}": value for name, value in found.items()}
    return measure_rows(day, measures)


def _theirs(day: str, screenings: Parts, fuse_within_s: float) -> tuple[pd.DataFrame, dict[str, np.ndarray | None]]:
    """The day's recordings that are the person's or nearly so, and each sensor's features in them."""
    rows = verdicts(screenings.read(day), fuse_within_s)
    rows = rows[(rows.accepted | rows.near_miss).fillna(False)]
    return rows, {str(sensor): _features(own) for sensor, own in rows.groupby("sensor")}


def _measure(rows: pd.DataFrame, manner: Sequence[str]) -> dict[str, float]:
    measures = {"fit": float(rows.fit.mean()), "near_miss_share": float(rows.near_miss.mean())}
    for name in manner:
        known = rows[rows.accepted & rows[name].notna()]
        if len(known):
            measures[name] = float(np.average(known[name], weights=known.weight))
    return measures


def _features(rows: pd.DataFrame) -> np.ndarray | None:
    """The frames or steps of one sensor's recordings on one day, if there are enough."""
    samples = [sample for cell in rows.get("sample", ()) if len(sample := unpack(cell))]
    if not samples or sum(map(len, samples)) < _FEWEST_FOR_DRIFT[rows.kind.iloc[0]]:
        return None
    joined = np.concatenate(samples, dtype=np.float32)
    return joined[thin(len(joined), _MOST_FOR_DRIFT)]
