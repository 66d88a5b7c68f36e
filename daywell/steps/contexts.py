"""Frames and rooms to the context of all recorded time, and to the time that is private."""

from collections.abc import Callable
from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from daywell.clock import MINUTE, day_bounds
from daywell.context import UNKNOWN
from daywell.context.guidance import likely_private
from daywell.context.labels import labelled_spans
from daywell.context.privacy import PRIVATE
from daywell.context.spans import clip, covering, pieces, spans, union, value_at
from daywell.params.scenarios import Scenario
from daywell.steps.committee import FAMILY
from daywell.steps.home import rooms_on
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1
CONTEXTS = "contexts"
_PRIVATE_GAP = 30 * MINUTE


def predict_contexts(study: Study, person: str) -> int:
    """Spans with ``context``, ``room``, ``private`` and ``p:<context>``, in ``interim(person, "contexts")``.

    A label counts before the committee. The room stands in where no sensor tells the committee a known place.
    Of a private span, nothing is kept but its times.
    """
    frames, events = study.derived(person, "frames").keys(), study.derived(person, "events").keys()
    stored, hidden = study.interim(person, CONTEXTS), study.interim(person, PRIVATE)
    if not frames and not events:
        return stored.sync({}, stored.read) + hidden.sync({}, hidden.read)
    timezone, scenario = study.timezone(person), study.params.scenario(person)
    labels = labelled_spans(Recordings(study, person).labels(), "context")
    champion = study.shelf(person, FAMILY).champion
    committee = cache(champion.load) if champion else None
    private = sorted(name for name, plan in scenario.contexts.items() if plan.private)

    def labels_on(day: str) -> pd.DataFrame:
        return clip(labels, *day_bounds(date.fromisoformat(day), timezone)) if len(labels) else labels

    def build(day: str) -> pd.DataFrame:
        voted = _vote(study.derived(person, "frames").read(day) if day in frames else spans(), committee)
        return _combine(voted, rooms_on(study, person, day), labels_on(day), scenario)

    def build_private(day: str) -> pd.DataFrame:
        rows, given = stored.read(day), labels_on(day)
        # Between two private spans, a short time that nothing recorded was private too.
        follows = np.append(rows.start[1:], 0)
        bridged = rows.private & np.append(rows.private[1:], False) & (follows - rows.end <= _PRIVATE_GAP)
        found = rows.assign(end=np.where(bridged, follows, rows.end))[rows.private] if len(rows) else rows
        return union(found, given[_are_private(given.context.to_numpy(), scenario)])

    settings = digest(VERSION, champion and champion.card.key, study.params.home, private)
    wanted = {
        day: digest(settings, frames.get(day), events.get(day), labels_on(day).to_numpy().tolist())
        for day in sorted({*frames, *events})
    }
    return stored.sync(wanted, build) + hidden.sync(wanted if private else {}, build_private)


def _vote(frames: pd.DataFrame, committee: Callable[[], Any] | None) -> pd.DataFrame:
    if committee is None or frames.empty:
        return frames[["start", "end"]].assign(sensed=False, **{f"p:{UNKNOWN}": 1.0})
    chances = pd.DataFrame(committee().predict_proba(frames), columns=committee().classes_).add_prefix("p:")
    sensed = frames.filter(regex="^(wifi|sound|epochs):").notna().any(axis=1)
    return frames[["start", "end"]].assign(sensed=sensed).join(chances)


def _combine(voted: pd.DataFrame, rooms: pd.DataFrame, labels: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    rows = pieces(voted, rooms, labels)
    rows = rows[covering(union(voted, rooms), rows.start.to_numpy()) >= 0].reset_index(drop=True)
    start = rows.start.to_numpy()
    chances = probabilities(voted).reindex(covering(voted, start)).reset_index(drop=True)
    chances = chances.fillna({UNKNOWN: 1.0}).fillna(0.0)
    room, label = value_at(rooms, "room", start), value_at(labels, "context", start)
    sensed = value_at(voted, "sensed", start, False).astype(bool)
    private = _are_private(room, scenario) | np.where(
        label != "", _are_private(label, scenario), likely_private(chances, scenario) & (sensed | (room == ""))
    )
    if len(given := sorted(set(label) - {""})):
        chances = chances.reindex(columns=chances.columns.union(given), fill_value=0.0)
        chances[label != ""] = (label[label != "", None] == chances.columns.to_numpy()).astype(float)
    context = chances.columns.to_numpy(object)[chances.to_numpy().argmax(axis=1)]
    by_room = (room != "") & (label == "") & (~sensed | (context == UNKNOWN))
    chances[by_room | private] = 0.0
    chances.loc[by_room | private, UNKNOWN] = 1.0
    rows = rows.assign(
        context=pd.array(np.where(private, "", np.where(by_room, room, context)), "str"),
        room=pd.array(np.where(private, "", room), "str"),
        private=private,
    )
    return rows.join(chances.astype(np.float32).add_prefix("p:"))


def probabilities(rows: pd.DataFrame) -> pd.DataFrame:
    """The ``p:<name>`` columns of a table, by name."""
    return rows.filter(regex="^p:").rename(columns=lambda column: column.removeprefix("p:")).astype(float)


def _are_private(names: np.ndarray, scenario: Scenario) -> np.ndarray:
    return np.isin(names, [name for name in set(names) if scenario.plan(name).private])
