"""Scores a cohort's days in the order of the calendar, so that no day can see a later one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN
from daywell.core.measure import Measure
from daywell.params.wellness import MOST_LEARNING_DAYS, WellnessParams
from daywell.wellness.calibration import Calibration
from daywell.wellness.evidence import Evidence
from daywell.wellness.history import History
from daywell.wellness.reasons import Findings, explain

_WATCH_FACTOR = 2
_ODD_P = 0.08
"""A day this odd stays out of the baselines."""
_EPISODE_DAYS = 3
_ORDINARY_P, _POINTS_A_DECADE = 0.2, 33


@dataclass(frozen=True)
class Scores:
    """Each has the index of the measures that were scored."""

    days: pd.DataFrame
    """``status``, ``score``, ``p_value`` and ``reasons``."""
    low: pd.DataFrame
    high: pd.DataFrame
    """The ends of each value's usual band."""


def score_cohort(measures: pd.DataFrame, params: WellnessParams, described: list[Measure] | None = None) -> Scores:
    """``measures`` has a column for each measure, and a sorted index of ``person`` and ``day`` (as datetimes).

    ``described`` has the entry of each column. Without it, the built-in catalogue is asked by their names.
    """
    person = pd.factorize(measures.index.get_level_values("person"))[0]
    day = measures.index.get_level_values("day").to_numpy("datetime64[D]").astype(np.int64)
    values, described = measures.to_numpy(float), described or [BUILT_IN.describe(name) for name in measures]
    monitored = np.isfinite(values[:, [measure.direction != "none" for measure in described]]).any(axis=1)
    worn = monitored | (np.nan_to_num(values) != 0).any(axis=1)
    monitored_days, worn_days = (pd.Series(flags).groupby(person).cumsum().to_numpy() for flags in (monitored, worn))
    young = worn_days <= MOST_LEARNING_DAYS
    ready = (monitored_days > params.learning_days) | ~young

    p_value, findings = _follow(values, person, day, described, ready, params.alert_rate)
    status = np.select(
        [
            p_value < params.alert_rate,
            p_value < _WATCH_FACTOR * params.alert_rate,
            np.isfinite(p_value),
            young & (monitored | (worn & (monitored_days == 0))),
        ],
        ["alert", "watch", "usual", "learning"],
        "no_data",
    )
    reasons = explain(findings, person, day, flagged=(status == "alert") | (status == "watch"))
    reasons[(status == "no_data") & worn] = "too little was measured to judge the day"
    score = (100 + _POINTS_A_DECADE * np.log10(p_value / _ORDINARY_P)).clip(0, 100).round()
    return Scores(
        pd.DataFrame({"status": status, "score": score, "p_value": p_value, "reasons": reasons}, measures.index),
        pd.DataFrame(findings.low, measures.index, measures.columns),
        pd.DataFrame(findings.high, measures.index, measures.columns),
    )


def _follow(
    values: np.ndarray,
    person: np.ndarray,
    day: np.ndarray,
    measures: list[Measure],
    ready: np.ndarray,
    alert_rate: float,
) -> tuple[np.ndarray, Findings]:
    """Everyone's day is judged before anything is learnt from it."""
    people = person.max() + 1
    history, evidence, calibration = History(values, person, day, measures), Evidence(people, measures), Calibration()
    p_value, strength = np.full(len(day), np.nan), np.full(values.shape, np.nan, np.float32)
    odd_run, changes = np.zeros(people, int), []
    order = np.argsort(day, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(day[order])) + 1):
        who, deviations = person[rows], history.compare(rows)
        deviations.z[~ready[rows]] = np.nan
        weighed = evidence.weigh(who, day[rows[0]], deviations.z)
        fresh, standing = (_three_digits(calibration.apply(p)) for p in (weighed.fresh, weighed.standing))
        # Evidence that stands, but may not raise an alert, keeps the person on watch.
        p_value[rows] = np.minimum(fresh, np.maximum(standing, alert_rate))
        strength[rows] = weighed.scores[:, :, : len(measures)].max(axis=0)

        odd = weighed.standing < _ODD_P
        odd_run[who] = np.where(np.isnan(standing), odd_run[who], (odd_run[who] + 1) * odd)
        changes += history.learn(rows, deviations, odd)
        evidence.learn(who, weighed, ordinary=odd_run[who] < _EPISODE_DAYS, alerted=fresh < alert_rate)
        calibration.learn(weighed.fresh[odd_run[who] <= _EPISODE_DAYS])
    return p_value, Findings(measures, values, *history.bands(), strength, changes)


def _three_digits(p_value: np.ndarray) -> np.ndarray:
    """More would be false precision, and would let anyone's new data touch everyone's rows."""
    p_value = np.maximum(p_value, 1e-12)
    scale = 10 ** (2 - np.floor(np.log10(p_value)))
    return np.round(p_value * scale) / scale
