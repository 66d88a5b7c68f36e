"""Result tables as CSV."""

from typing import TextIO

import pandas as pd

from daywell.study import Study

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


def export_table(study: Study, name: str, person: str | None, out: TextIO) -> None:
    """Times are in each person's zone, with the offset. Text that a spreadsheet would run gets a leading '."""
    rows = study.table(name, person)
    rows[:0].to_csv(out, index=False, lineterminator="\n")
    for who, part in rows.groupby("person"):
        text = {column: _as_text(part[column], study.timezone(str(who))) for column in part}
        pd.DataFrame(text).to_csv(out, index=False, header=False, lineterminator="\n")


def _as_text(column: pd.Series, timezone: str) -> pd.Series:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_convert(timezone).map(lambda time: time.isoformat(timespec="milliseconds"))
    if isinstance(column.dtype, pd.StringDtype):
        return column.mask(column.str[:1].isin(_FORMULA_START), "'" + column)
    return column
