"""What the steps that give daily measures share."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from daywell.core.catalogue import Catalogue
from daywell.core.columns import Columns
from daywell.params import Params


def measure_rows(day: date, measures: Mapping[str, float], sources: Mapping[str, str] | None = None) -> Columns:
    """One day's measures, as a step gives them. ``sources`` names the stream behind each, where there is one."""
    source = [(sources or {}).get(name) or None for name in measures]
    rows = Columns({"measure": np.array(list(measures), object), "value": np.array(list(measures.values()), float)})
    return rows.assign(day=day, source=np.array(source, object))


def value_catalogue(params: Params, _person: str) -> Catalogue:
    return params.catalogue.for_values()
