"""Result tables as CSV."""

import re
from typing import TextIO

import pandas as pd

from daywell.storage.tables import COUNT, TABLES
from daywell.study import Study

_FORMULA = r"^(?=\s*[-=+@＝＋－＠]|[\t\n])|(?<=[;\t\n])(?=\s*[=@]|[-+][^\d\s])"
"""Where a formula could begin: at the start, or where a spreadsheet that splits at semicolons begins a cell."""


def export_table(study: Study, name: str, person: str | None, out: TextIO) -> None:
    """Times are in each person's zone, with the offset. Text that a spreadsheet would run gets a leading '."""
    rows = study.table(name, person)
    rows = rows.astype({column: "Int64" for column, kind in TABLES[name].columns.items() if kind == COUNT})
    rows[:0].to_csv(out, index=False, lineterminator="\n")
    for who, part in rows.groupby("person"):
        text = {column: _as_text(part[column], study.timezone(str(who))) for column in part}
        pd.DataFrame(text).to_csv(out, index=False, header=False, lineterminator="\n")


def _as_text(column: pd.Series, timezone: str) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        local = column.dt.tz_convert(timezone)
        return local.map(lambda time: time.isoformat(timespec="milliseconds"), na_action="ignore")
    if isinstance(column.dtype, pd.StringDtype):
        safe = {text: re.sub(_FORMULA, "'", re.sub("\r\n?", "\n", text)) for text in column.dropna().unique()}
        return column.map(safe)
    return column
