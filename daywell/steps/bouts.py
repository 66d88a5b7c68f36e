"""Predictions, contexts and rooms to the ``activities`` table."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from daywell.activity.labelling import bouts
from daywell.clock import SECOND, timestamps
from daywell.context import UNKNOWN
from daywell.context.guidance import consult, guide, limit_to_rooms, with_doubt
from daywell.context.privacy import private_spans
from daywell.context.spans import as_spans, covering, joined, middles, touching, union, value_at, without
from daywell.kinds import MOTION
from daywell.steps import committee, guiding, home, population
from daywell.steps.contexts import CONTEXTS, probabilities
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 4
_SLIVER = 5 * SECOND
_COUNTED_ALREADY = 0.5


def join_bouts(study: Study, person: str, through: date = date.max) -> int:
    """A row for each stretch of one activity in one context. Private time has no row.

    Where only the context is known, ``activity`` is null.
    """
    sources = {name: study.interim(person, name) for name in ("predictions", home.FAMILY, CONTEXTS)}
    keys = {name: stored.keys() for name, stored in sources.items()}
    guidance = Guidance(study, person)

    def build(day: str) -> pd.DataFrame:
        contexts = sources[CONTEXTS].read(day) if day in keys[CONTEXTS] else None
        hidden, windows = private_spans(study, person, day), None
        if day in keys["predictions"] and len(rows := sources["predictions"].read(day)):
            guided = contexts is not None and len(contexts) and study.params.context.guidance
            windows = guidance.applied_to(rows, contexts, day) if guided else rows
        elif day in keys[home.FAMILY]:
            windows = _with_timestamps(sources[home.FAMILY].read(day))
        tables = [] if windows is None else _activity_bouts(windows, contexts, hidden)
        if contexts is not None:
            rest = without(joined(contexts[~contexts.private], "context"), union(hidden, *tables))
            tables.append(rest[rest.end - rest.start >= _SLIVER] if tables else rest)
        if not (tables := [table for table in tables if len(table)]):
            return pd.DataFrame()
        return _with_timestamps(pd.concat(tables).sort_values("start", ignore_index=True)).assign(person=person)

    def key(day: str) -> str:
        return digest(VERSION, [one.get(day) for one in keys.values()], day in keys[CONTEXTS] and guidance.key)

    days = sorted(day for day in set().union(*keys.values()) if day <= str(through))
    return study.result("activities", person).sync({day: key(day) for day in days}, build)


def _activity_bouts(windows: pd.DataFrame, contexts: pd.DataFrame | None, hidden: pd.DataFrame) -> list[pd.DataFrame]:
    times = as_spans(windows[["start", "end"]])
    public = ~touching(hidden, times.start.to_numpy(), times.end.to_numpy())
    if not public.any():
        return []
    windows, times = windows[public], times[public]
    context = UNKNOWN if contexts is None else value_at(contexts, "context", middles(times), UNKNOWN)
    codes, pairs = pd.MultiIndex.from_frame(windows[["activity"]].assign(context=context)).factorize()
    rows = as_spans(bouts(windows, codes, windows.confidence.to_numpy()))
    activity, context = (pairs.get_level_values(level)[rows.activity] for level in (0, 1))
    return [rows.assign(activity=activity, context=context, model_version=windows.model_version.iloc[0])]


def _with_timestamps(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=timestamps(rows.start.to_numpy()), end=timestamps(rows.end.to_numpy()))


@dataclass
class Guidance:
    """All that guides one person's activity model. Each part is loaded when a day first needs it."""

    study: Study
    person: str

    @cached_property
    def key(self) -> str:
        listed = {name: plan.activities for name, plan in self.study.params.scenario(self.person).contexts.items()}
        champion = self.study.shelf(self.person, guiding.FAMILY).champion
        habits = self.study.interim(self.person, guiding.HABITS).keys()
        return digest(
            self.study.params.context.guidance, listed, champion and champion.card.key, habits, self._strength
        )

    def applied_to(self, predictions: pd.DataFrame, contexts: pd.DataFrame, day: str) -> pd.DataFrame:
        times = middles(as_spans(predictions[["start", "end"]]))
        chances = probabilities(contexts).reindex(covering(contexts, times)).reset_index(drop=True)
        chances, rooms = chances.fillna({UNKNOWN: 1.0}).fillna(0.0), value_at(contexts, "room", times)
        return self.guided(predictions, chances, rooms, lambda: self.study.windows(self.person, day))

    def guided(
        self, predictions: pd.DataFrame, chances: pd.DataFrame, rooms: np.ndarray, windows: Callable[[], pd.DataFrame]
    ) -> pd.DataFrame:
        """A window keeps its label where nothing guides it, and where its movement was unlike any activity."""
        scenario, unguided = self.study.params.scenario(self.person), probabilities(predictions)
        if unguided.empty:
            return predictions
        doubted = unguided if self._confusion is None else with_doubt(unguided, self._confusion, self._strength)
        proba = guide(doubted, chances, scenario, self._habits["context"])
        names = np.unique(rooms)
        in_room = pd.DataFrame(rooms[:, None] == names, columns=names, dtype=float)
        proba = guide(proba, in_room, scenario, self._habits["room"])
        if self._specialists:
            table = windows()
            for places in (chances, in_room):
                proba = consult(proba, places, self._specialists, table)
        proba = limit_to_rooms(proba, rooms, scenario)
        values, known, said = proba.to_numpy(), proba.columns.to_numpy(object), predictions["activity"].to_numpy(object)
        changed = np.isin(said, known) & (np.abs(values - doubted.to_numpy()).max(axis=1) > 1e-3)
        activity = np.where(values.sum(axis=1) > 0, known[values.argmax(axis=1)], UNKNOWN)
        return predictions.assign(
            activity=np.where(changed, activity, said),
            confidence=np.where(changed, values.max(axis=1), predictions["confidence"].to_numpy()),
        )

    @cached_property
    def _habits(self) -> dict[str, pd.DataFrame | None]:
        context, room = (guiding.habits(self.study, self.person, column) for column in ("context", "room"))
        return {"context": None if context is None else context**self._strength, "room": room}

    @cached_property
    def _strength(self) -> float:
        """Where the activity model reads the epochs that name the context, habits would count them twice."""
        champion = self.study.shelf(self.person, committee.FAMILY).champion
        if champion is None or Recordings(self.study, self.person).streams(*MOTION):
            return 1.0
        weights = champion.card.details["weights"]
        return 1 - _COUNTED_ALREADY * weights.get("epochs", 0) / (sum(weights.values()) or 1)

    @cached_property
    def _confusion(self) -> pd.DataFrame | None:
        champion = self.study.shelf(self.person, population.FAMILY).champion
        if champion is None or not (path := champion.folder / "confusion_matrix.csv").exists():
            return None
        counts = pd.read_csv(path, dtype=str, keep_default_na=False)
        return counts.set_index(counts.columns[0]).astype(float)

    @cached_property
    def _specialists(self) -> dict[str, Any]:
        champion = self.study.shelf(self.person, guiding.FAMILY).champion
        return champion.load().models if champion else {}
