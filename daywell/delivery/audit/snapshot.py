"""A person's present inputs and results, in the form that the ledger keeps."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from daywell.core.clock import local_day
from daywell.core.files import digest
from daywell.delivery.audit.ledger import State, add_entry, difference, state_after
from daywell.storage.clean import load_sources
from daywell.storage.models import StoredModel
from daywell.storage.partitions import Partitions
from daywell.storage.tables import TABLES
from daywell.study import Study

_NOT_HASHED = ("wellness", "daily", "validation", "evaluation")
"""They are kept by value, as the files, or as the models."""
_DECIMALS = 9
NOT_COMPARABLE = "renamed"
"""Stands for the hash of rows that named the person by an earlier id."""


def record_history(study: Study, person: str, run_id: str) -> None:
    before = state_after(study, person)
    if changes := difference(before, snapshot(study, person, before)):
        add_entry(study, person, run_id, changes)


def snapshot(study: Study, person: str, earlier: State | None = None) -> State:
    """Scores and daily measures by value, and the other tables by a hash of each partition's rows."""
    daily: dict[str, dict[str, float]] = defaultdict(dict)
    rows = study.table("daily", person)
    for day, measure, value in zip(rows.day, rows.measure, rows.value.round(_DECIMALS), strict=True):
        daily[str(day)][measure] = value
    scores = study.table("wellness", person).drop(columns=["person", "data_version"]).round(_DECIMALS)
    champions = (study.models / "people" / person).glob("*/champion")
    return {
        "files": _files(study, person),
        "models": {folder.parent.name: StoredModel(folder).registration for folder in champions},
        "wellness": {str(row.pop("day")): row for row in _records(scores)},
        "daily": dict(daily),
        "parts": _parts(study, person, (earlier or {}).get("parts", {})),
    }


def _records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def _files(study: Study, person: str) -> dict[str, Any]:
    timezone, days = study.timezone(person), {}
    for source in load_sources(study.clean / person):
        if streams := source.streams.values():
            ends = min(stream.start for stream in streams), max(stream.end for stream in streams)
            days[source.file] = [str(local_day(instant, timezone)) for instant in ends]
    verdicts = study.table("validation", person).drop(columns="person")
    return {row["file"]: row | {"days": days.get(row["file"])} for row in _records(verdicts)}


def hashed_partitions(study: Study, person: str) -> Iterator[tuple[str, Partitions, str]]:
    """Each one's name in the ledger, its folder, and its name there."""
    for table in (name for name in TABLES if name not in _NOT_HASHED):
        folder = study.results / table / person
        for path in folder.rglob("*.parquet"):
            yield Path(table, path.relative_to(folder)).with_suffix("").as_posix(), Partitions(path.parent), path.stem


def _parts(study: Study, person: str, earlier: dict[str, Any]) -> dict[str, Any]:
    """Rows are hashed again only where the partition's key has changed."""
    parts = {}
    for name, stored, part in hashed_partitions(study, person):
        key, known = stored.key(part), earlier.get(name, {})
        parts[name] = known if known.get("key") == key else {"key": key, "rows": hash_rows(stored.read(part))}
    return parts


def hash_rows(rows: pd.DataFrame) -> str:
    """Columns that hold nothing do not count, so that a release which adds one leaves old hashes true."""
    rows = rows.dropna(axis=1, how="all")
    numbers = rows.select_dtypes("number").round(6)
    return digest(rows.assign(**numbers).to_csv(index=False, lineterminator="\n"))
