"""What the reasons share: the order of measures, and the names of days."""

import numpy as np

from daywell.core.measure import Measure

_FAMILIES = ("oxygen", "heart", "breathing", "pressure", "temperature", "activity", "gait", "balance", "sleep", "voice")


def seriousness(measure: Measure) -> tuple[bool, int, float]:
    """Sorts vital signs first, then what a carer can picture, and the likes of drift last."""
    vital = measure.family in _FAMILIES[:5] or any(limit is not None for limit in measure.limits)
    return not vital, (*_FAMILIES, measure.family).index(measure.family), -measure.weight


def day_name(day: int | np.integer) -> str:
    """Of a count of days since 1970."""
    named = np.datetime64(int(day), "D").item()
    return f"{named:%a} {named.day} {named:%b}"
