"""A spell is one thing with a start: its status does not go back and forth while the values stay the same."""

import numpy as np

WATCH_FACTOR = 2
"""A day is on watch up to this many times the alert rate."""

_END_FACTOR = 3
_HOLDS, _PLAIN = 3.1, 4.4
"""How far out the day itself must be, in standard deviations, to go on alerting, and to alert again."""
_WORSE, _FADE = 4.0, 2.0
"""How much stronger than lately the evidence must grow to alert again, and how much "lately" fades in a day."""
_LONGEST_GAP_DAYS = 3


class Spells:
    """Follows each person's spell. Give ``judge`` each day in turn.

    A spell starts with an alert, and goes on alerting while each day is far out by itself. Otherwise it stays on
    watch until it ends or grows clearly worse.
    """

    def __init__(self, people: int, alert_rate: float) -> None:
        self._rate = alert_rate
        self._lately = np.full(people, np.nan)
        self._alerting, self._last_day = np.zeros(people, bool), np.zeros(people, int)

    def judge(
        self, people: np.ndarray, day: int, fresh: np.ndarray, standing: np.ndarray, today: np.ndarray
    ) -> np.ndarray:
        """The day's p-values, below the alert rate only where the day alerts.

        ``fresh`` and ``standing`` are as in ``evidence.Weighed``, and ``today`` is the day's own highest score.
        """
        rate, judged = self._rate, np.isfinite(standing)
        goes_on = (day - self._last_day[people] <= _LONGEST_GAP_DAYS) & (standing < _END_FACTOR * rate)
        lately = np.where(goes_on, self._lately[people], np.nan)
        in_spell = np.isfinite(lately)
        holds = self._alerting[people] & in_spell & (standing < rate) & (today > _HOLDS)
        alerts = holds | ((fresh < rate) & (~in_spell | (standing < lately / _WORSE) | (today > _PLAIN)))
        strongest = np.minimum(fresh, standing)
        eased = np.where(in_spell, np.minimum(strongest, 0.99 * WATCH_FACTOR * rate), strongest)

        who = people[judged]
        self._lately[who] = np.where(alerts | in_spell, np.fmin(standing, lately * _FADE), np.nan)[judged]
        self._alerting[who], self._last_day[who] = alerts[judged], day
        return np.where(alerts, strongest, np.maximum(eased, rate))
