"""A study folder: where everything in it lives."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Self

from daywell.errors import UsageError, suggestion
from daywell.params import Params
from daywell.params.file import load_params
from daywell.storage.files import read_json
from daywell.storage.models import ModelShelf
from daywell.storage.raw import is_litter

if TYPE_CHECKING:  # pandas loads on first use: a run with nothing to do never needs it.
    import pandas as pd

    from daywell.storage.partitions import Partitions

FORMAT = 1
"""The version of the study's layout, kept in ``study.json``."""


@dataclass(frozen=True)
class Study:
    """A study's folder and parameters. ``open``, ``people``, ``table`` and ``windows`` are public."""

    root: Path
    params: Params

    @classmethod
    def open(cls, folder: str | Path = ".") -> Self:
        root = Path(folder).resolve()
        if not (root / "params.yaml").is_file():
            raise UsageError(f"{root} is no study: it has no params.yaml. Make one with daywell init.")
        marker = read_json(root / "study.json", {})
        found = marker.get("format", FORMAT) if isinstance(marker, dict) else marker
        if found != FORMAT:
            raise UsageError(
                f"{root / 'study.json'}: the study has format {found}, and this daywell reads format "
                f"{FORMAT}. Upgrade daywell."
            )
        return cls(root, load_params(root / "params.yaml"))

    def people(self) -> list[str]:
        """Everyone who has a folder under ``data/raw``."""
        return sorted(path.name for path in self.raw.glob("*") if path.is_dir() and not is_litter(path.name))

    def table(self, name: str, person: str | None = None) -> "pd.DataFrame":
        """A result table, for one person or for everyone. Times are in UTC."""
        from daywell.storage.partitions import read_together
        from daywell.tables import TABLES

        if name not in TABLES:
            raise UsageError(f"There is no table named {name}. {suggestion(name, TABLES)}")
        table, paths = TABLES[name], (self.results / name / (person or "")).rglob("*.parquet")
        return read_together(sorted(paths), table.schema, ("person", *table.identity))

    def windows(self, person: str, day: date | str | None = None) -> "pd.DataFrame":
        """A person's feature windows, on one local day or on all: what their activity model reads."""
        stored = self.derived(person, "windows")
        return stored.read_all() if day is None else stored.read(str(day))

    @property
    def raw(self) -> Path:
        return self.root / "data" / "raw"

    @property
    def clean(self) -> Path:
        return self.root / "data" / "clean"

    @property
    def features(self) -> Path:
        return self.root / "data" / "features"

    @property
    def interims(self) -> Path:
        return self.root / "data" / "interim"

    @property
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
    def state(self) -> Path:
        """What belongs to this copy of the study alone: the lock, memos and Prefect's database."""
        return self.root / ".daywell"

    def timezone(self, person: str) -> str:
        return self.params.person(person).timezone or self.params.timezone

    def check_person(self, person: str, *, also: Iterable[str] = ()) -> str:
        people = sorted({*self.people(), *also})
        if person not in people:
            raise UsageError(f"Nobody in this study is named {person}. {suggestion(person, people[:1000])}")
        return person

    def derived(self, person: str, name: str) -> "Partitions":
        """Features that ``prepare`` extracts."""
        from daywell.storage.partitions import Partitions

        return Partitions(self.features / person / name)

    def interim(self, person: str, name: str) -> "Partitions":
        """What one step of ``train`` or ``nightly`` keeps for itself or for later steps."""
        from daywell.storage.partitions import Partitions

        return Partitions(self.interims / person / name)

    def measures(self, person: str, source: str) -> "Partitions":
        """Where a modality puts its ``day, measure, value`` rows, to have them in the ``daily`` table."""
        from daywell.storage.partitions import Partitions
        from daywell.tables import TABLES

        return Partitions(self.interim(person, "measures").folder / source, TABLES["daily"].schema)

    def result(self, table: str, person: str, source: str = "") -> "Partitions":
        """A person's part of a result table. Steps that share a table each name their own ``source``."""
        from daywell.storage.partitions import Partitions
        from daywell.tables import TABLES

        return Partitions(self.results / table / person / source, TABLES[table].schema)

    def shelf(self, person: str, family: str) -> ModelShelf:
        return ModelShelf(self.models / "people" / person / family)
