"""Frames and rooms to the context of all recorded time, and to the time that is private."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, day_bounds
from daywell.core.columns import Columns, among
from daywell.core.spans import clip, covering, pieces, span_columns, union, value_at
from daywell.params.scenarios import Scenario
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.guidance import likely_private
from daywell.recognition.context.labels import labelled_spans
from daywell.recognition.context.steps.committee import FAMILY
from daywell.steps.declaring import Each, privacy, step
from daywell.steps.reads import (
    champions,
    same_day,
)
from daywell.steps.recordings import Labels
from daywell.steps.stored import Model
from daywell.storage.data_sets import (
    COMMITTEES,
    CONTEXTS,
    FRAMES,
    PRIVATE,
    ROOMS,
)

_PRIVATE_GAP = 30 * MINUTE


@step(
    version=2,
    parts=Each(FRAMES, ROOMS),
    reads={
        "frames": same_day(FRAMES),
        "rooms": same_day(ROOMS).as_columns(),
        "labels": same_day(Labels("context")),
        "committees": champions(COMMITTEES),
    },
    params=[privacy],
    writes=[CONTEXTS, PRIVATE],
    sees_private_time=True,
)
def predict_contexts(
    day: date,
    timezone: str,
    frames: pd.DataFrame | None,
    rooms: Columns | None,
    labels: pd.DataFrame,
    committees: Mapping[str, Model],
    privacy: Scenario,
) -> tuple[Columns, Columns | None]:
    """Spans with ``context``, ``room``, ``private`` and ``p:<context>``, and the time that is private.

    A label counts before the committee. The room stands in where no sensor tells the committee a known place.
    Of a private span, nothing is kept but its times.
    """
    labelled = span_columns(context="")
    if len(labels):
        labelled = clip(Columns.of(labelled_spans(labels, "context")), *day_bounds(day, timezone))
    rows = _combine(*_vote(frames, committees.get(FAMILY)), rooms or span_columns(room=""), labelled, privacy)
    if not privacy.contexts:
        return rows, None
    # Between two private spans, a short time that nothing recorded was private too.
    follows, end = np.append(rows.start, 0)[1:], rows.end
    bridged = np.append(rows.private, False)[1:] & (follows - end <= _PRIVATE_GAP)
    found = span_columns(rows.start, np.where(bridged, follows, end))[rows.private]
    return rows, union(found, labelled[_are_private(labelled.context, privacy)])


def _vote(frames: pd.DataFrame | None, committee: Model | None) -> tuple[Columns, np.ndarray, np.ndarray]:
    """The frames' spans with ``sensed``, the contexts, and their probabilities as frames × contexts."""
    voted = span_columns() if frames is None else span_columns(frames.start, frames.end)
    if frames is None or committee is None or frames.empty:
        return voted.assign(sensed=False), np.array([UNKNOWN]), np.ones((len(voted), 1))
    sensed = frames.filter(regex="^(wifi|sound|epochs):").notna().any(axis=1)
    return voted.assign(sensed=sensed), committee.estimator.classes_, committee.estimator.predict_proba(frames)


def _combine(
    voted: Columns, known: np.ndarray, votes: np.ndarray, rooms: Columns, labels: Columns, scenario: Scenario
) -> Columns:
    rows = pieces(voted, rooms, labels)
    rows = rows[covering(union(voted, rooms), rows.start) >= 0]
    room, label = value_at(rooms, "room", rows.start), value_at(labels, "context", rows.start)
    sensed = value_at(voted, "sensed", rows.start, False).astype(bool)
    names = np.array(sorted({*known.tolist(), *label} - {""}), object)
    chances = np.zeros((len(rows), len(names)))
    chances[:, np.searchsorted(names, known)] = np.vstack([votes, known == UNKNOWN])[covering(voted, rows.start)]
    private = _are_private(room, scenario)
    if scenario.contexts:
        guessed = likely_private(pd.DataFrame(chances, columns=names), scenario) & (sensed | (room == ""))
        private |= np.where(label != "", _are_private(label, scenario), guessed)
    chances[label != ""] = label[label != "", None] == names
    context = names[chances.argmax(axis=1)]
    by_room = (room != "") & (label == "") & (~sensed | (context == UNKNOWN))
    chances[by_room | private] = names == UNKNOWN
    return rows.assign(
        context=np.where(private, "", np.where(by_room, room, context)),
        room=np.where(private, "", room),
        private=private,
        **{f"p:{name}": own for name, own in zip(names, chances.T.astype(np.float32), strict=True)},
    )


def probabilities(rows: pd.DataFrame) -> pd.DataFrame:
    """The ``p:<name>`` columns of a table, by name."""
    return rows.filter(regex="^p:").rename(columns=lambda column: column.removeprefix("p:")).astype(float)


def _are_private(names: np.ndarray, scenario: Scenario) -> np.ndarray:
    return among(names, [name for name in set(names) if scenario.plan(name).private])
