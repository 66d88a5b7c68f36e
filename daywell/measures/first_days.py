"""The first days of a ``daily`` table as a run stores them, for ``inspect`` and ``add``."""

from itertools import islice
from typing import Any

from daywell.core.catalogue import Catalogue
from daywell.core.recording import Recording
from daywell.measures.steps.daily import import_measures

_DAYS = 10


def first_days(rows: Recording, timezone: str, catalogue: Catalogue) -> list[dict[str, Any]]:
    values = import_measures.body(part="", rows=rows, timezone=timezone, value_catalogue=catalogue)[0]
    return [
        {"day": str(day), "measures": dict(zip(own.measure, own.value.round(4).tolist(), strict=True))}
        for day, own in islice(values.dropna(subset="value").groupby("day"), _DAYS)
    ]
