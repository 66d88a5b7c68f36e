"""Minute tables to ``drift`` and ``drift_confidence``."""

from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, day_bounds, instants
from daywell.core.columns import Columns
from daywell.core.spans import touching, union
from daywell.measures.minutes import CHANNEL, POSTURE
from daywell.measures.steps.minutes import night_of
from daywell.params.wellness import DriftParams
from daywell.steps.declaring import Each, step
from daywell.steps.job import Memo
from daywell.steps.measures import measure_rows
from daywell.steps.reads import last, own_earlier, same_day
from daywell.steps.recordings import Labels
from daywell.steps.stored import Parts
from daywell.storage.data_sets import DRIFT_MEASURES, DRIFT_SESSIONS, MINUTES
from daywell.storage.tables import ACTIVITIES

if TYPE_CHECKING:
    from daywell.measures.drift.sessions import Session

_SLEEP = ("sleep", "sleeping", "asleep")
_RESULTS = ("drift", "drift_confidence")
_SKEWED = ("movement", "steps", POSTURE + "turning")


@step(
    version=3,
    parts=Each(MINUTES),
    reads={
        "minutes": last(2, MINUTES),
        "labels": last(2, Labels()),
        "bouts": same_day(ACTIVITIES).when(lambda params: params.wellness.drift.context.lower() not in _SLEEP),
        "sessions": own_earlier("wellness.drift.history_days", DRIFT_SESSIONS),
    },
    params=["wellness.drift"],
    writes=[DRIFT_SESSIONS, DRIFT_MEASURES],
)
def measure_drift(
    day: date,
    timezone: str,
    minutes: Parts,
    labels: pd.DataFrame,
    bouts: pd.DataFrame | None,
    sessions: Parts,
    drift: DriftParams,
    memo: Memo,
) -> tuple[pd.DataFrame, Columns]:
    """Each day's session learns from those before it.

    A session of sleep runs from noon to noon, and one of any other context from midnight to midnight.
    """
    from daywell.measures.drift.sessions import follow, make_session  # scikit-learn loads only when there is work.

    of_sleep, (start, end) = drift.context.lower() in _SLEEP, day_bounds(day, timezone)
    contexts = _SLEEP if of_sleep else (drift.context.lower(),)
    spans = _spans(labels, contexts)
    spans = spans[(spans.end > start - 12 * 60 * MINUTE * of_sleep) & (spans.start < end)]
    if spans.empty and bouts is not None:
        spans = _spans(bouts, contexts)
    night = night_of(str(day), minutes, memo)
    assert night is not None
    clock = night.minutes["clock"]
    middle = end - np.arange(len(clock))[::-1] * MINUTE - MINUTE // 2
    hint = night.quiet_hours if spans.empty and of_sleep else touching(spans, middle, middle)
    within = clock < 12 * 60 if of_sleep else clock >= 0
    channels = {
        column: np.log1p(values[within]) if column in _SKEWED else values[within]
        for column, values in night.minutes.items()
        if column in _SKEWED or column.startswith((CHANNEL, POSTURE))
    }
    earlier = [memo(_session, name, sessions=sessions) for name in sessions.names]
    session, *results = follow(make_session(channels, hint[within]), earlier, drift)
    rows = pd.DataFrame({**session.channels, "target": session.target, **dict(zip(_RESULTS, results, strict=True))})
    found = {} if of_sleep and night.away else rows[list(_RESULTS)].max().dropna().round(4).to_dict()
    return rows, measure_rows(day, found)


def _session(day: str, sessions: Parts) -> "Session":
    from daywell.measures.drift.sessions import Session

    columns = {name: values for name, values in (sessions.arrays(day) or {}).items() if name not in _RESULTS}
    target = columns.pop("target")
    return Session(columns, target)


def _spans(rows: pd.DataFrame, contexts: tuple[str, ...]) -> pd.DataFrame:
    """The time in labels or bouts whose activity or context is one of these."""
    rows = rows[rows.activity.str.lower().isin(contexts) | rows.context.str.lower().isin(contexts)]
    return union(pd.DataFrame({"start": instants(rows.start), "end": instants(rows.end)}))
