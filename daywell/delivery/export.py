"""Tables as CSV or Parquet, and the dictionary of their measures."""

import re
from math import isfinite
from pathlib import Path
from typing import TextIO

import pandas as pd

from daywell.core.errors import UsageError, suggestion
from daywell.core.files import replacing
from daywell.storage.summaries import SUMMARIES
from daywell.storage.tables import COUNT, TABLES
from daywell.study import Study

_DICTIONARY = "dictionary"
_FORMULA = r"^(?=\s*[-=+@＝＋－＠]|[\t\n])|(?<=[;\t\n])(?=\s*[=@]|[-+][^\d\s])"
"""Where a formula could begin: at the start, or where a spreadsheet that splits at semicolons begins a cell."""


def export_table(study: Study, name: str, person: str | None, out: TextIO) -> None:
    """Times are in each person's zone, with the offset. Text that a spreadsheet would run gets a leading '."""
    rows = _rows(study, name, person)
    rows[:0].rename(columns=harmless).to_csv(out, index=False, lineterminator="\n")
    for who, part in rows.groupby("person") if "person" in rows else [("", rows)]:
        text = {column: _as_text(part[column], study.timezone(str(who))) for column in part}
        pd.DataFrame(text).to_csv(out, index=False, header=False, lineterminator="\n")


def export_parquet(study: Study, name: str, person: str | None, path: Path) -> None:
    """Times are in UTC, and text is as it stands."""
    rows = _rows(study, name, person)
    if path.is_dir() or path.resolve().is_relative_to(study.root / "data"):
        raise UsageError(f"{path}: it is a folder, or lies among the study's own data. Give a file elsewhere.")
    with replacing(path) as draft:
        rows.to_parquet(draft, index=False)


def dictionary(study: Study, person: str | None = None) -> pd.DataFrame:
    """A row for each measure that the study has, from its catalogue."""
    catalogue, rows = study.params.catalogue, []
    sources = study.table("daily", person).groupby("measure").source.unique()
    for name, own in sources.items():
        measure = catalogue.describe(str(name))
        ends = (float(end) if isfinite(end) else None for end in measure.possible_range)
        about = [measure.label, measure.stored_unit, *ends, measure.combine, measure.direction]
        rows.append([name, *about, "; ".join(sorted(own.dropna()))])
    return pd.DataFrame(
        rows, columns=["measure", "label", "unit", "lowest", "highest", "combine", "direction", "sources"]
    )


def _rows(study: Study, name: str, person: str | None) -> pd.DataFrame:
    if name not in (names := [*TABLES, *SUMMARIES, _DICTIONARY]):
        raise UsageError(f"There is no table named {name}. {suggestion(name, names)}")
    rows = dictionary(study, person) if name == _DICTIONARY else study.table(name, person)
    columns = TABLES[name].columns if name in TABLES else {}
    return rows.astype({column: "Int64" for column, kind in columns.items() if kind == COUNT})


def harmless(text: str) -> str:
    return re.sub(_FORMULA, "'", re.sub("\r\n?", "\n", text))


def _as_text(column: pd.Series, timezone: str) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        local = column.dt.tz_convert(timezone)
        return local.map(lambda time: time.isoformat(timespec="milliseconds"), na_action="ignore")
    if isinstance(column.dtype, pd.StringDtype):
        return column.map({text: harmless(text) for text in column.dropna().unique()})
    return column
