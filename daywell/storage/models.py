"""Models on disk. MLflow holds every version; the study keeps a copy of each champion for its workers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from daywell.core.files import read_json, replacing, write_json
from daywell.storage.serialising import load_model, save_model

MODEL_FILE = "model.skops"
TRIAL_FILE = "trial.skops"
"""The same model fitted without the held-out examples. Every score and comparison uses this one."""
CARD_FILE = "card.json"


class Card(BaseModel):
    """What one training found. It travels with its model."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    name: str
    """The method, as ``params.yaml`` names it."""
    family: str = ""
    """What the model recognises, such as ``activity``. The runner fills in this and the next three."""
    person: str = ""
    """Empty for a model of the population, which is logged but not registered."""
    key: str = ""
    """The hash of everything that the training read."""
    libraries: dict[str, str] = {}
    """The versions of scikit-learn and skops."""
    promote: bool = True
    """Whether it was no worse than the champion of its day."""
    params: dict[str, Any] = {}
    metrics: dict[str, float] = {}
    details: dict[str, Any] = {}
    """Whatever else the family's own steps need later."""


@dataclass(frozen=True)
class StoredModel:
    """A folder with a model, its card and any further files of its training."""

    folder: Path

    @property
    def card(self) -> Card:
        return Card.model_validate_json((self.folder / CARD_FILE).read_bytes())

    @property
    def registration(self) -> dict[str, str]:
        """``name``, ``version``, ``run_id`` and ``data_version`` in MLflow; empty before it is registered."""
        return read_json(self.folder / "registration.json", {})

    def registered_as(self, registration: Mapping[str, str]) -> None:
        write_json(self.folder / "registration.json", registration)

    def exists(self) -> bool:
        return (self.folder / CARD_FILE).is_file()

    def load(self, file: str = MODEL_FILE) -> Any:
        return load_model(self.folder / file)


def store_model(folder: Path, card: Card, files: Mapping[str, Any]) -> StoredModel:
    """Write a model's folder whole. ``files`` maps names to estimators (``*.skops``) or to text."""
    with replacing(folder) as draft:
        draft.mkdir()
        for name, content in files.items():
            if name.endswith(".skops"):
                save_model(content, draft / name)
            else:
                (draft / name).write_text(content, encoding="utf-8")
        (draft / CARD_FILE).write_text(card.model_dump_json(indent=1), encoding="utf-8")
    return StoredModel(folder)


@dataclass(frozen=True)
class ModelStore:
    """One person's models of one family."""

    folder: Path

    @property
    def champion(self) -> StoredModel | None:
        return self._existing("champion")

    @property
    def latest(self) -> StoredModel | None:
        """The version trained last, which is the champion unless it lost or was rolled back."""
        return self._existing("challenger") or self.champion

    @property
    def candidate(self) -> StoredModel | None:
        """What was trained and is not registered yet."""
        return self._existing("candidate")

    def propose(self, card: Card, files: Mapping[str, Any]) -> StoredModel:
        """Put down a new model for the ``train`` flow to register."""
        (self.folder / "withdrawn").unlink(missing_ok=True)
        return store_model(self.folder / "candidate", card, files)

    def withdraw(self) -> None:
        """Have the ``train`` flow take the champion's alias away: what it learnt from is gone."""
        if self.champion is not None:
            (self.folder / "withdrawn").touch()

    def _existing(self, role: str) -> StoredModel | None:
        model = StoredModel(self.folder / role)
        return model if model.exists() else None
