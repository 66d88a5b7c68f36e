"""Scores a person's days in order, from their own earlier days alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN
from daywell.core.measure import Measure
from daywell.params.wellness import MOST_LEARNING_DAYS, WellnessParams
from daywell.wellness.drops import find_drops
from daywell.wellness.following import Days, State, follow
from daywell.wellness.history import bands
from daywell.wellness.reasons import Findings, explain
from daywell.wellness.slides import find_slides
from daywell.wellness.spells import WATCH_FACTOR

_ONE_SPELL_DAYS = 14
"""A slide that is found so soon after an alert is the same news."""
_ORDINARY_P, _POINTS_A_DECADE = 0.2, 33


class Scored(NamedTuple):
    """Of each of a person's days. The ends of the usual bands are days × measures."""

    status: np.ndarray
    p_value: np.ndarray
    reasons: np.ndarray
    low: np.ndarray
    high: np.ndarray
    state: State
    """To go on from next time."""


@dataclass(frozen=True)
class Scores:
    """Each has the index of the measures that were scored."""

    days: pd.DataFrame
    """``status``, ``score``, ``p_value`` and ``reasons``."""
    low: pd.DataFrame
    high: pd.DataFrame
    """The ends of each value's usual band."""


def score_person(days: Days, measures: list[Measure], params: WellnessParams, earlier: State | None = None) -> Scored:
    """``earlier`` is the state that another call gave. It saves time, and changes no result."""
    rate, place = params.alert_rate, np.arange(len(days.day))
    first = np.maximum.accumulate(place * days.restarts)
    monitored = np.isfinite(days.values[:, [measure.direction != "none" for measure in measures]]).any(axis=1)
    worn = monitored | (np.abs(days.values) > 0).any(axis=1)
    monitored_days, worn_days = (flags.cumsum() - (flags.cumsum() - flags)[first] for flags in (monitored, worn))
    young = worn_days <= MOST_LEARNING_DAYS
    state, kept = follow(days, measures, (monitored_days > params.learning_days) | ~young, rate, earlier)

    p_value = state.p_value
    low, high = bands(state.history, measures)
    unalerted = np.where((days.ill | (p_value < rate))[:, None], np.nan, days.values)
    drops = find_drops(days.values, low, high, days.day, measures)
    changes = find_slides(unalerted, first, days.day, measures) | drops
    for row, change in sorted(changes.items()):
        told = row not in drops and (p_value[max(row - _ONE_SPELL_DAYS, first[row]) : row] < rate).any()
        p_value[row] = np.minimum(p_value[row], rate * (0.9 if change.new and not told else 1.5))
    status = np.select(
        [
            p_value < rate,
            p_value < WATCH_FACTOR * rate,
            np.isfinite(p_value),
            young & (monitored | (worn & (monitored_days == 0))),
        ],
        ["alert", "watch", "usual", "learning"],
        "no_data",
    )
    findings = Findings(measures, days.values, low, high, state.history["strength"].T, state.history["adopted"].T)
    reasons = explain(findings, changes, first, days.day, flagged=p_value < WATCH_FACTOR * rate)
    reasons[(status == "no_data") & worn] = "too little was measured to judge the day"
    return Scored(status, p_value, reasons, low, high, kept)


def score_cohort(measures: pd.DataFrame, params: WellnessParams) -> Scores:
    """``measures`` has a column for each measure, and a sorted index of ``person`` and ``day`` (as datetimes)."""
    day = measures.index.get_level_values("day").to_numpy("datetime64[D]").astype(np.int64)
    values, described = measures.to_numpy(float), [BUILT_IN.describe(name) for name in measures]
    people = [
        score_person(Days(day[rows], values[rows], *np.zeros((2, len(rows)), bool)), described, params)[:-1]
        for rows in measures.groupby("person").indices.values()
    ]
    status, p_value, reasons, low, high = map(np.concatenate, zip(*people, strict=True))
    days = {"status": status, "score": as_score(p_value), "p_value": p_value, "reasons": reasons}
    return Scores(
        pd.DataFrame(days, measures.index),
        *(pd.DataFrame(end, measures.index, measures.columns) for end in (low, high)),
    )


def as_score(p_value: np.ndarray) -> np.ndarray:
    return (100 + _POINTS_A_DECADE * np.log10(p_value / _ORDINARY_P)).clip(0, 100).round()
