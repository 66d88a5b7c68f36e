"""Frames and rooms to the context of all recorded time, and to the time that is private."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, day_bounds
from daywell.core.spans import clip, covering, pieces, spans, union, value_at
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
        "rooms": same_day(ROOMS),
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
    rooms: pd.DataFrame | None,
    labels: pd.DataFrame,
    committees: Mapping[str, Model],
    privacy: Scenario,
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Spans with ``context``, ``room``, ``private`` and ``p:<context>``, and the time that is private.

    A label counts before the committee. The room stands in where no sensor tells the committee a known place.
    Of a private span, nothing is kept but its times.
    """
    labels = clip(labelled_spans(labels, "context"), *day_bounds(day, timezone))
    voted = _vote(spans() if frames is None else frames, committees.get(FAMILY))
    rows = _combine(voted, spans(room=pd.array([], "str")) if rooms is None else rooms, labels, privacy)
    if not privacy.contexts:
        return rows, None
    # Between two private spans, a short time that nothing recorded was private too.
    bridged = rows.private & rows.private.shift(-1, fill_value=False)
    follows = rows.start.shift(-1, fill_value=0)
    found = rows.assign(end=rows.end.mask(bridged & (follows - rows.end <= _PRIVATE_GAP), follows))[rows.private]
    return rows, union(found, labels[_are_private(labels.context.to_numpy(), privacy)])


def _vote(frames: pd.DataFrame, committee: Model | None) -> pd.DataFrame:
    if committee is None or frames.empty:
        return frames[["start", "end"]].assign(sensed=False, **{f"p:{UNKNOWN}": 1.0})
    model = committee.estimator
    chances = pd.DataFrame(model.predict_proba(frames), columns=model.classes_).add_prefix("p:")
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
