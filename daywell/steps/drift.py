"""Minute tables to ``drift`` and ``drift_confidence``."""

from datetime import date, timedelta
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from daywell.clock import MINUTE, day_bounds, instants
from daywell.context.spans import touching, union
from daywell.measures.minutes import CHANNEL, POSTURE
from daywell.measures.sleep import find_night
from daywell.steps.daily import MINUTES, measure_rows
from daywell.steps.minutes import minute_reader
from daywell.storage.files import digest
from daywell.storage.partitions import read_parquet
from daywell.storage.recordings import Recordings
from daywell.study import Study

if TYPE_CHECKING:
    from daywell.wellness.sessions import Session

VERSION = 1
_SLEEP = ("sleep", "sleeping", "asleep")
_RESULTS = ("drift", "drift_confidence")
_SKEWED = ("movement", "steps", POSTURE + "turning")


def measure_drift(study: Study, person: str) -> int:
    """Each day's session learns from the one before, so its key holds that one's, and a new night builds only itself.

    A session of sleep runs from noon to noon, and one of any other context from midnight to midnight.
    """
    params, timezone = study.params.wellness.drift, study.timezone(person)
    tables, sessions = study.interim(person, MINUTES), study.interim(person, "sessions")
    keys, minutes = tables.keys(), minute_reader(tables)
    names, of_sleep = list(keys), params.context.lower() in _SLEEP
    contexts = _SLEEP if of_sleep else (params.context.lower(),)
    labelled = _spans(Recordings(study, person).labels(), contexts) if keys else union()
    bouts = study.result("activities", person)

    def labels_near(day: date) -> pd.DataFrame:
        start, end = day_bounds(day, timezone)
        return labelled[(labelled.end > start - 12 * 60 * MINUTE * of_sleep) & (labelled.start < end)]

    @lru_cache(params.history_days + 1)
    def earlier(name: str) -> "Session":
        from daywell.wellness.sessions import Session

        table = read_parquet(sessions.path(name))
        columns = {column: table[column].to_numpy() for column in table.column_names if column not in _RESULTS}
        target = columns.pop("target")
        return Session(columns, target)

    def build(name: str) -> pd.DataFrame:
        from daywell.wellness.sessions import follow, make_session  # scikit-learn loads only when there is work.

        day = date.fromisoformat(name)
        today = minutes(day)
        assert today is not None
        night = find_night(minutes(day - timedelta(1)), today)
        clock, spans = night.minutes["clock"], labels_near(day)
        if spans.empty and not of_sleep and bouts.path(name).exists():
            spans = _spans(bouts.read(name), contexts)
        middle = day_bounds(day, timezone)[1] - np.arange(len(clock))[::-1] * MINUTE - MINUTE // 2
        hint = night.quiet_hours if spans.empty and of_sleep else touching(spans, middle, middle)
        within = clock < 12 * 60 if of_sleep else clock >= 0
        channels = {
            column: np.log1p(values[within]) if column in _SKEWED else values[within]
            for column, values in night.minutes.items()
            if column in _SKEWED or column.startswith((CHANNEL, POSTURE))
        }
        before = names[: names.index(name)][-params.history_days :]
        session, *results = follow(make_session(channels, hint[within]), list(map(earlier, before)), params)
        return pd.DataFrame({**session.channels, "target": session.target, **dict(zip(_RESULTS, results, strict=True))})

    def build_measures(name: str) -> pd.DataFrame:
        results = sessions.read(name, list(_RESULTS)).max().dropna().round(4)
        return measure_rows(date.fromisoformat(name), results.to_dict())

    wanted, key = {}, digest(VERSION, params)
    for name in names:
        labels = labels_near(date.fromisoformat(name)).to_numpy().tolist() if len(labelled) else []
        wanted[name] = key = digest(key, name, keys[name], labels, None if of_sleep else bouts.key(name))
    sessions.sync(wanted, build)
    return study.measures(person, "drift").sync(wanted, build_measures)


def _spans(rows: pd.DataFrame, contexts: tuple[str, ...]) -> pd.DataFrame:
    """The time in labels or bouts whose activity or context is one of these."""
    rows = rows[rows.activity.str.lower().isin(contexts) | rows.context.str.lower().isin(contexts)]
    return union(pd.DataFrame({"start": instants(rows.start), "end": instants(rows.end)}))
