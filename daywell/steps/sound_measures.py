"""Daily measures of how a person speaks and walks, from the recordings that are theirs."""

from collections.abc import Sequence
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from daywell.identity.examples import thin
from daywell.steps.daily import measure_rows
from daywell.steps.screening import SCREENINGS, verdicts
from daywell.steps.sounds import family, unpack
from daywell.steps.whole_files import UNDATED
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 1
_MANNER = {"voice": ("pitch_hz", "pitch_spread_st", "pause_share"), "footsteps": ("cadence_per_min", "regularity")}
_FEWEST_FOR_DRIFT = {"voice": 100, "footsteps": 12}
"""Frames or steps in a day."""
_MOST_FOR_DRIFT = 600
_FEWEST_EARLIER_DAYS = 3


def measure_sounds(study: Study, person: str) -> int:
    """The manner of accepted recordings. The fit, the near misses and Grigoryan's drift also count near misses.

    Were they left out, a voice that changes with illness would be filtered away, and what was left would look usual.
    """
    keys = {day: key for day, key in study.interim(person, SCREENINGS).keys().items() if day != UNDATED}
    days, drift = list(keys), study.params.wellness.drift
    earlier = {day: days[max(0, place - drift.history_days) : place] for place, day in enumerate(days)}

    @cache
    def theirs(day: str) -> pd.DataFrame:
        rows = verdicts(study, person, day)
        return rows[(rows.accepted | rows.near_miss).fillna(False)]

    @cache
    def features(sensor: str, day: str) -> np.ndarray | None:
        return _features(theirs(day)[theirs(day).sensor == sensor])

    @cache
    def other_people(sensor: str) -> np.ndarray:
        champion = study.shelf(person, family(study, sensor)).champion
        assert champion is not None
        model = champion.load()
        return model.compact(model.main.others_)

    def drift_of(sensor: str, day: str) -> dict[str, float]:
        from daywell.wellness.drift import daily_drift

        today = features(sensor, day)
        before = [rows for other in earlier[day] if (rows := features(sensor, other)) is not None]
        if today is None or len(before) < _FEWEST_EARLIER_DAYS:
            return {}
        score, confidence = daily_drift(today, other_people(sensor), before, drift.classifier)
        return {"drift": score, "drift_confidence": confidence}

    def build(day: str) -> pd.DataFrame:
        measures: dict[str, float] = {}
        for kind, rows in theirs(day).groupby("kind"):
            drifts = pd.DataFrame(drift_of(sensor, day) for sensor in rows.sensor.unique())
            found = _measure(rows, _MANNER[str(kind)]) | drifts.mean().to_dict()
            measures |= {f"{kind}_{name}": value for name, value in found.items()}
        return measure_rows(date.fromisoformat(day), measures)

    settings = study.params.identity.fuse_within_s, drift.classifier
    wanted = {day: digest(VERSION, settings, [keys[one] for one in (*earlier[day], day)]) for day in days}
    return study.measures(person, "identity").sync(wanted, build)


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
