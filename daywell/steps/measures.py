"""What the steps that give daily measures share."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from daywell.core.catalogue import Catalogue
from daywell.params import Params


def measure_rows(day: date, measures: Mapping[str, float], sources: Mapping[str, str] | None = None) -> pd.DataFrame:
    """One day's measures, as a step gives them. ``sources`` names the stream behind each, where there is one."""
    source = [(sources or {}).get(name) or None for name in measures]
    return pd.DataFrame({"day": day, "measure": list(measures), "value": list(measures.values()), "source": source})


def value_catalogue(params: Params, _person: str) -> Catalogue:
    return params.catalogue.for_values()
