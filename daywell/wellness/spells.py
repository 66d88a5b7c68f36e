"""A spell is one thing with a start: its status does not go back and forth while the values stay the same."""

from typing import Any

import numpy as np
from numba import njit

WATCH_FACTOR = 2
"""A day is on watch up to this many times the alert rate."""

SPELL = np.dtype([("lately", "f8"), ("last_day", "i8"), ("odd_run", "i8"), ("alerting", "?")])
"""``lately`` is the spell's least p-value, which fades, and zero outside a spell. ``odd_run`` counts odd days."""

_END_FACTOR = 2.0
_HOLDS = 3.6
_PLAIN = 4.4
"""How far out the day itself must be, in standard deviations, to go on alerting, and to alert again."""
_WORSE = 4.0
_FADE = 2.0
"""How much stronger than lately the evidence must grow to alert again, and how much "lately" fades in a day."""
_LONGEST_GAP_DAYS = 3


@njit
def judge(spell: Any, day: int, fresh: float, standing: float, today: float, rate: float) -> float:
    """The day's p-value, which is below the alert rate only where the day alerts.

    A spell starts with an alert, and goes on alerting while each day is far out by itself. Otherwise it stays on
    watch until it ends or grows clearly worse. The other arguments are what ``evidence.weigh`` gives, calibrated.
    """
    in_spell = spell.lately > 0 and day - spell.last_day <= _LONGEST_GAP_DAYS and standing < _END_FACTOR * rate
    holds = spell.alerting and in_spell and standing < rate and today > _HOLDS
    alerts = holds or (fresh < rate and (not in_spell or standing < spell.lately / _WORSE or today > _PLAIN))
    spell.lately = min(standing, spell.lately * _FADE) if in_spell else standing * alerts
    spell.alerting, spell.last_day = alerts, day
    strongest = min(fresh, standing)
    if alerts:
        return strongest
    return max(min(strongest, 0.99 * WATCH_FACTOR * rate) if in_spell else strongest, rate)
