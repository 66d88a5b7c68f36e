"""What the reasons share: the order of measures, and the names of days."""

import numpy as np

from daywell.core.measure import Measure

_VITAL = ("oxygen", "heart", "breathing", "pressure", "temperature")
_FAMILIES = (*_VITAL, "activity", "movement", "gait", "balance", "sleep", "voice")


def seriousness(measure: Measure) -> tuple[bool, int, float]:
    """Sorts vital signs first, then what a carer can picture, the likes of drift, and what has no known direction."""
    vital = measure.family in _VITAL or any(limit is not None for limit in measure.limits)
    place = (
        _FAMILIES.index(measure.family)
        if measure.family in _FAMILIES
        else len(_FAMILIES) + (measure.direction == "both")
    )
    return not vital, place, -measure.weight


def is_understood(measure: Measure) -> bool:
    """Whether a carer can tell what a change in it means."""
    return measure.family in _FAMILIES or not seriousness(measure)[0]


def day_name(day: int | np.integer) -> str:
    """Of a count of days since 1970."""
    named = np.datetime64(int(day), "D").item()
    return f"{named:%a} {named.day} {named:%b}"
