"""A person's labels as spans."""

import numpy as np
import pandas as pd

from daywell.core.spans import as_spans, days_between, joined, pieces, spans, union


def labelled_spans(labels: pd.DataFrame, column: str) -> pd.DataFrame:
    """Spans with one kind of label, in order. Where two overlap the later one counts, as a room within a house."""
    rows = as_spans(labels[labels[column] != ""]).sort_values("start", kind="stable")
    if rows.empty:
        return spans(**{column: pd.array([], "str")})
    cut = pieces(rows)
    names = np.empty(len(cut), object)
    firsts, lasts = (np.searchsorted(cut.start.to_numpy(), rows[side].to_numpy()) for side in ("start", "end"))
    for first, last, name in zip(firsts, lasts, rows[column], strict=True):
        names[first:last] = name
    return joined(cut.assign(**{column: names}), column)


def labelled_days(labels: pd.DataFrame, timezone: str) -> set[str]:
    stretches = union(labels)
    return {day for row in stretches.itertuples() for day in days_between(row.start, row.end, timezone)}
