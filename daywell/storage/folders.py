"""Where everything in a study lives."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from daywell.params import Params
from daywell.storage.models import ModelStore
from daywell.storage.names import is_text
from daywell.storage.raw import is_litter

if TYPE_CHECKING:  # pandas loads on first use: a run with nothing to do never needs it.
    from daywell.storage.data_set import DataSet
    from daywell.storage.partitions import Partitions


@dataclass(frozen=True)
class Folders:
    root: Path
    params: Params

    def people(self) -> list[str]:
        """Everyone who has a folder under ``data/raw``, also where it is a link to a share that is not mounted."""
        try:
            entries = list(os.scandir(self.raw))
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            return []
        named = (entry for entry in entries if not is_litter(entry.name) and is_text(entry.name))
        return sorted(entry.name for entry in named if self._is_person(entry))

    def _is_person(self, entry: os.DirEntry[str]) -> bool:
        """Only a link takes another call to the system."""
        if entry.is_symlink():
            return os.path.isdir(entry) or (self.clean / entry.name).is_dir()  # noqa: PTH112
        return entry.is_dir()

    @cached_property
    def raw(self) -> Path:
        return self.root / "data" / "raw"

    @cached_property
    def clean(self) -> Path:
        return self.root / "data" / "clean"

    @property
    def features(self) -> Path:
        return self.root / "data" / "features"

    @property
    def interims(self) -> Path:
        return self.root / "data" / "interim"

    @cached_property
    def results(self) -> Path:
        return self.root / "data" / "results"

    @property
    def models(self) -> Path:
        return self.root / "models"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def history(self) -> Path:
        """The audit trail. Like ``models``, it cannot be rebuilt from the raw data."""
        return self.root / "history"

    @property
    def expectations(self) -> Path:
        """The gate's suites, where Great Expectations' own file context looks for them."""
        return self.root / "gx" / "expectations"

    @property
    def validations(self) -> Path:
        """The gate's results, by run."""
        return self.root / "gx" / "validations"

    @cached_property
    def state(self) -> Path:
        """What belongs to this copy of the study alone: the lock, memos and Prefect's database."""
        return self.root / ".daywell"

    def timezone(self, person: str) -> str:
        return self.params.timezone_of(person)

    def stored(self, data_set: "DataSet | str", person: str) -> "Partitions":
        """A person's partitions of a declared data set, which may be given by name."""
        from daywell.storage.data_set import DataSet
        from daywell.storage.data_sets import DECLARED

        found = DECLARED[data_set] if isinstance(data_set, str) else data_set
        assert isinstance(found, DataSet)
        return found.of(self.root, person)

    def model_store(self, person: str, family: str) -> ModelStore:
        return ModelStore(self.models / "people" / person / family)
