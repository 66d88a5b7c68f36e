"""All that guides one person's activity model, for the nightly run and for live labels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from daywell.core.kinds import MOTION
from daywell.params.scenarios import Scenario
from daywell.recognition.context import UNKNOWN
from daywell.recognition.context.guidance import consult, guide, limit_to_rooms, with_doubt
from daywell.recognition.context.steps.contexts import probabilities
from daywell.recognition.context.steps.guiding import habits
from daywell.steps.job import Job
from daywell.steps.reads import champions, whole
from daywell.steps.stored import Model, Parts
from daywell.storage.data_sets import ACTIVITY_MODELS, COMMITTEES, HABITS, SPECIALISTS
from daywell.storage.recordings import recorded_kinds
from daywell.study import Study

_COUNTED_ALREADY = 0.5


@dataclass
class Guidance:
    """Each part is loaded when it is first needed."""

    scenario: Scenario
    habits: Parts
    activity: Model | None
    committee: Model | None
    specialists: Model | None
    epochs: bool
    """Whether the activity model reads ``epochs``."""

    @classmethod
    def of(cls, study: Study, person: str) -> Self:
        """For the person's main activity model, as the last run left it."""
        job = Job(study, person)
        activity, committee, specialists = (
            champions(models).everything(job).get(models.kinds[0])
            for models in (ACTIVITY_MODELS, COMMITTEES, SPECIALISTS)
        )
        epochs = recorded_kinds(study, person).isdisjoint(MOTION)
        return cls(
            study.params.scenario(person), whole(HABITS).everything(job), activity, committee, specialists, epochs
        )

    def guided(
        self, predictions: pd.DataFrame, chances: pd.DataFrame, rooms: np.ndarray, windows: Callable[[], pd.DataFrame]
    ) -> pd.DataFrame:
        """A window keeps its label where nothing guides it, and where its movement was unlike any activity."""
        scenario, unguided = self.scenario, probabilities(predictions)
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
        values, known, labels = (
            proba.to_numpy(),
            proba.columns.to_numpy(object),
            predictions["activity"].to_numpy(object),
        )
        changed = np.isin(labels, known) & (np.abs(values - doubted.to_numpy()).max(axis=1) > 1e-3)
        activity = np.where(values.sum(axis=1) > 0, known[values.argmax(axis=1)], UNKNOWN)
        return predictions.assign(
            activity=np.where(changed, activity, labels),
            confidence=np.where(changed, values.max(axis=1), predictions["confidence"].to_numpy()),
        )

    @cached_property
    def _habits(self) -> dict[str, pd.DataFrame | None]:
        context, room = (habits(self.habits, column) for column in ("context", "room"))
        return {"context": None if context is None else context**self._strength, "room": room}

    @cached_property
    def _strength(self) -> float:
        """Where the activity model reads the epochs that name the context, habits would count them twice."""
        if self.committee is None or not self.epochs:
            return 1.0
        weights = self.committee.card.details["weights"]
        return 1 - _COUNTED_ALREADY * weights.get("epochs", 0) / (sum(weights.values()) or 1)

    @cached_property
    def _confusion(self) -> pd.DataFrame | None:
        if self.activity is None or not (path := self.activity.folder / "confusion_matrix.csv").exists():
            return None
        counts = pd.read_csv(path, dtype=str, keep_default_na=False)
        return counts.set_index(counts.columns[0]).astype(float)

    @property
    def _specialists(self) -> dict[str, Any]:
        return self.specialists.estimator.models if self.specialists else {}
