"""Two devices read one measure differently by habit, so a series never alternates between them."""

from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pandas as pd

SILENT_DAYS = 7


def from_one_source(rows: pd.DataFrame) -> np.ndarray:
    """Which rows of one measure form its series. They have ``day``, ``source`` and ``imported``, in order of day.

    A source keeps the series through gaps of up to ``SILENT_DAYS``. It loses it at once only if it is our estimate
    and a device's own figure appears. No later day decides an earlier one.
    """
    if rows.source.nunique() < 2:
        return np.ones(len(rows), bool)
    kept, holder, holder_imported, last_seen = np.zeros(len(rows), bool), None, False, date.min
    offers = zip(rows.day, range(len(rows)), rows.source, rows.imported, strict=True)
    for day, group in groupby(offers, key=lambda offer: offer[0]):
        offered = {
            source: (place, imported) for _, place, source, imported in sorted(group, key=lambda one: not one[3])
        }
        best = next(iter(offered))
        gone = holder not in offered and day - last_seen > timedelta(SILENT_DAYS)
        if gone or (offered[best][1] and not holder_imported):
            holder, holder_imported = best, offered[best][1]
        if holder in offered:
            kept[offered[holder][0]], last_seen = True, day
    return kept
