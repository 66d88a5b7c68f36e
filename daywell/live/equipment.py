"""What the last run left for a person. Each part is read again when its file changes."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

from daywell.errors import describe
from daywell.steps.allocation import load_policy
from daywell.steps.emergencies import latest_usual_stillness
from daywell.storage.files import file_md5
from daywell.storage.models import MODEL_FILE, Card
from daywell.storage.raw import stamp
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


class Watched(Generic[T]):
    def __init__(self, path: Path, load: Callable[[], T | None]) -> None:
        self._path, self._load = path, load
        self._stamp: list[int] = []
        self._value: T | None = None

    def get(self) -> T | None:
        """What cannot be read, as while a run is replacing it, leaves the earlier one in use."""
        if (now := stamp(self._path)) != self._stamp:
            self._stamp = now
            try:
                self._value = self._load() if now else None
            except Exception as error:
                _log.error("%s cannot be loaded. %s", self._path, describe(error))
        return self._value


class Equipment:
    def __init__(self, study: Study, person: str) -> None:
        self.activity = _champion(study, person, "activity")
        self.context = _champion(study, person, "context")
        self.policy = Watched(study.interim(person, "policy").path("policy"), lambda: load_policy(study, person))
        self.usual_stillness = Watched(
            study.interim(person, "stillness").folder, lambda: latest_usual_stillness(study, person)
        )


def _champion(study: Study, person: str, family: str) -> Watched[Champion]:
    shelf = study.shelf(person, family)

    def load() -> Champion | None:
        if (stored := shelf.champion) is None:
            return None
        content = file_md5(stored.folder / MODEL_FILE)
        if (model := _loaded.get(content)) is None:
            model = _loaded[content] = stored.load()
        return Champion(model, stored.card, stored.registration.get("version"))

    return Watched(shelf.folder / "champion" / "registration.json", load)
