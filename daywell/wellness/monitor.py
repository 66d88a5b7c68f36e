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
from daywell.wellness.slides import find_slides
from daywell.wellness.spells import WATCH_FACTOR, Spells

_ODD_P = 0.05
"""A day this odd stays out of the baselines."""
_EPISODE_DAYS = 3
_ONE_SPELL_DAYS = 14
"""A slide that is found so soon after an alert is the same news."""
_ORDINARY_P, _POINTS_A_DECADE = 0.2, 33


@dataclass(frozen=True)
class Scores:
    """Each has the index of the measures that were scored."""

    days: pd.DataFrame
    """``status``, ``score``, ``p_value`` and ``reasons``."""
    low: pd.DataFrame
    high: pd.DataFrame
    """The ends of each value's usual band."""


def score_cohort(
    measures: pd.DataFrame,
    params: WellnessParams,
    described: list[Measure] | None = None,
    *,
    ill: np.ndarray | None = None,
    restarts: np.ndarray | None = None,
) -> Scores:
    """``measures`` has a column for each measure, and a sorted index of ``person`` and ``day`` (as datetimes).

    ``described`` has the entry of each column. Without it, the built-in catalogue is asked by their names.
    ``ill`` marks the rows that are judged but not learnt, and ``restarts`` those from which a baseline starts again.
    """
    none = np.zeros(len(measures), bool)
    ill, restarts = (none if marks is None else marks for marks in (ill, restarts))
    named = pd.factorize(measures.index.get_level_values("person"))[0]
    person = np.cumsum((np.diff(named, prepend=-1) != 0) | restarts) - 1
    day = measures.index.get_level_values("day").to_numpy("datetime64[D]").astype(np.int64)
    values, described = measures.to_numpy(float), described or [BUILT_IN.describe(name) for name in measures]
    monitored = np.isfinite(values[:, [measure.direction != "none" for measure in described]]).any(axis=1)
    worn = monitored | (np.nan_to_num(values) != 0).any(axis=1)
    monitored_days, worn_days = (pd.Series(flags).groupby(person).cumsum().to_numpy() for flags in (monitored, worn))
    young = worn_days <= MOST_LEARNING_DAYS
    ready = (monitored_days > params.learning_days) | ~young

    p_value, findings = _follow(values, person, day, described, ready, ill, params.alert_rate)
    slides = find_slides(
        np.where((ill | (p_value < params.alert_rate))[:, None], np.nan, values), person, day, described
    )
    for row, slide in slides.items():
        lately = slice(max(row - _ONE_SPELL_DAYS, 0), row)
        told = ((p_value[lately] < params.alert_rate) & (person[lately] == person[row])).any()
        p_value[row] = np.minimum(p_value[row], params.alert_rate * (0.9 if slide.new and not told else 1.5))
    status = np.select(
        [
            p_value < params.alert_rate,
            p_value < WATCH_FACTOR * params.alert_rate,
            np.isfinite(p_value),
            young & (monitored | (worn & (monitored_days == 0))),
        ],
        ["alert", "watch", "usual", "learning"],
        "no_data",
    )
    reasons = explain(findings, slides, person, day, flagged=(status == "alert") | (status == "watch"))
    reasons[(status == "no_data") & worn] = "too little was measured to judge the day"
    score = as_score(p_value)
    return Scores(
        pd.DataFrame({"status": status, "score": score, "p_value": p_value, "reasons": reasons}, measures.index),
        pd.DataFrame(findings.low, measures.index, measures.columns),
        pd.DataFrame(findings.high, measures.index, measures.columns),
    )


def as_score(p_value: np.ndarray) -> np.ndarray:
    return (100 + _POINTS_A_DECADE * np.log10(p_value / _ORDINARY_P)).clip(0, 100).round()


def _follow(
    values: np.ndarray,
    person: np.ndarray,
    day: np.ndarray,
    measures: list[Measure],
    ready: np.ndarray,
    ill: np.ndarray,
    alert_rate: float,
) -> tuple[np.ndarray, Findings]:
    """Everyone's day is judged before anything is learnt from it."""
    people = person.max() + 1
    history, evidence, calibration = History(values, person, day, measures), Evidence(people, measures), Calibration()
    p_value, strength = np.full(len(day), np.nan), np.full(values.shape, np.nan, np.float32)
    spells, odd_run, changes = Spells(people, alert_rate), np.zeros(people, int), []
    order = np.argsort(day, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(day[order])) + 1):
        who, deviations = person[rows], history.compare(rows)
        deviations.z[~ready[rows]] = np.nan
        weighed = evidence.weigh(who, day[rows[0]], deviations.z)
        fresh, standing = (_three_digits(calibration.apply(p)) for p in (weighed.fresh, weighed.standing))
        p_value[rows] = spells.judge(who, day[rows[0]], fresh, standing, np.fmax.reduce(weighed.scores[0], axis=1))
        strength[rows] = weighed.scores[:, :, : len(measures)].max(axis=0)

        odd = weighed.standing < _ODD_P
        odd_run[who] = np.where(np.isnan(standing), odd_run[who], (odd_run[who] + 1) * odd)
        changes += history.learn(rows, deviations, odd, ill[rows])
        evidence.learn(who, weighed, ordinary=(odd_run[who] < _EPISODE_DAYS) & ~ill[rows], alerted=fresh < alert_rate)
        # What a spell holds back is no alert, and must not count against the rate.
        held_back = (fresh < alert_rate) & (p_value[rows] >= alert_rate)
        calibration.learn(np.where(held_back, alert_rate, weighed.fresh)[(odd_run[who] <= _EPISODE_DAYS) & ~ill[rows]])
    return p_value, Findings(measures, values, *history.bands(), strength, changes)


def _three_digits(p_value: np.ndarray) -> np.ndarray:
    """More would be false precision, and would let anyone's new data touch everyone's rows."""
    p_value = np.maximum(p_value, 1e-12)
    scale = 10 ** (2 - np.floor(np.log10(p_value)))
    return np.round(p_value * scale) / scale
