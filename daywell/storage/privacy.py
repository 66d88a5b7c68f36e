"""Private time, as ``predict_contexts`` found it. The runner leaves it out of what every later step reads."""

from datetime import date

import pandas as pd

from daywell.core.clock import instants
from daywell.core.spans import touching, union
from daywell.storage.data_sets import PRIVATE
from daywell.storage.folders import Folders


def private_spans(study: Folders, person: str, day: date | str | None = None) -> pd.DataFrame:
    """``start, end`` as instants, in order, of the private time on one local day or on all."""
    stored = study.stored(PRIVATE, person)
    names = stored.names() if day is None else [str(day)]
    return union(*(stored.read(name) for name in names if stored.header(name)))


def without_private(study: Folders, person: str, rows: pd.DataFrame, day: date | str | None = None) -> pd.DataFrame:
    """The windows, or other rows with ``start`` and ``end`` as timestamps, that touch no private time."""
    hidden = private_spans(study, person, day)
    if hidden.empty or rows.empty:
        return rows
    return rows[~touching(hidden, instants(rows.start), instants(rows.end))].reset_index(drop=True)
