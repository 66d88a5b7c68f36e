"""What the last run left for a person. Each part is read on first use, and again when its files change."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

from daywell.allocation.steps import load_policy
from daywell.core.errors import describe
from daywell.core.files import file_md5
from daywell.core.signals.calibration import Calibration
from daywell.recognition.context.steps.guidance import Guidance
from daywell.recognition.emergencies.steps import latest_usual_stillness
from daywell.storage import corrections
from daywell.storage.data_sets import HABITS, POLICY, STILLNESS
from daywell.storage.models import MODEL_FILE, Card
from daywell.storage.raw import stamp
from daywell.storage.recordings import Recordings
from daywell.storage.tables import SENSOR_POLICY
from daywell.study import Study

T = TypeVar("T")

_log = logging.getLogger(__name__)
_loaded: WeakValueDictionary[str, Any] = WeakValueDictionary()
"""By the hash of the file, since everyone without labels has the same model."""


@dataclass(frozen=True)
class Champion:
    model: Any
    card: Card
    version: str | None

    @property
    def feature_choices(self) -> set[str]:
        return {self.card.params["features"], *(["posture"] if self.card.params.get("upright") else [])}


class Watched(Generic[T]):
    def __init__(self, load: Callable[[Study], T | None], *paths: Path) -> None:
        self._load, self._paths = load, paths
        self._stamps: list[list[int]] = []
        self._value: T | None = None

    def get(self, study: Study) -> T | None:
        """What cannot be read, as while a run is replacing it, leaves the earlier one in use."""
        if (now := list(map(stamp, self._paths))) != self._stamps:
            self._stamps = now
            try:
                self._value = self._load(study) if any(now) else None
            except Exception as error:
                _log.error("%s cannot be loaded. %s", self._paths[0], describe(error))
        return self._value


class Equipment:
    def __init__(self, study: Study, person: str) -> None:
        def watch(load: Callable[[Study, str], T | None], *paths: Path) -> Watched[T]:
            return Watched(lambda current: load(current, person), *paths)

        def registration(family: str) -> Path:
            return study.model_store(person, family).folder / "champion" / "registration.json"

        def champion(family: str) -> Watched[Champion]:
            return Watched(lambda current: _champion(current, person, family), registration(family))

        self.activity, self.committee = champion("activity"), champion("context")
        self.guidance = watch(
            Guidance.of,
            study.root / "params.yaml",
            study.stored(HABITS, person).folder,
            *map(registration, ("activity", "guided")),
        )
        self.calibrations = watch(_calibrations, study.clean / person / corrections.FILE)
        self.policy = watch(load_policy, study.stored(POLICY, person).path("policy"))
        self.spare_sensors = watch(_spare_sensors, study.stored(SENSOR_POLICY, person).folder)
        self.usual_stillness = watch(latest_usual_stillness, study.stored(STILLNESS, person).folder)

    def load(self, study: Study) -> None:
        """Ahead of the first batch, all that is slow to read."""
        for part in (self.activity, self.committee, self.calibrations, self.policy):
            part.get(study)


def _champion(study: Study, person: str, family: str) -> Champion | None:
    if (stored := study.model_store(person, family).champion) is None:
        return None
    content = file_md5(stored.folder / MODEL_FILE)
    if (model := _loaded.get(content)) is None:
        model = _loaded[content] = stored.load()
    return Champion(model, stored.card, stored.registration.get("version"))


def _calibrations(study: Study, person: str) -> dict[str, Calibration]:
    recordings = Recordings(study, person)
    return {name: found for name in recordings.streams("accelerometer") if (found := recordings.calibration(name))}


def _spare_sensors(study: Study, person: str) -> dict[str, set[str]]:
    """For each context, the sensors that it was measured to do without."""
    rows = study.table("sensor_policy", person)
    return {str(context): set(spare.sensor) for context, spare in rows[~rows.needed].groupby("context")}
