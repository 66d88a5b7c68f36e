"""What a sensor shows, guessed from when it fires. For names such as M003, which say nothing."""

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, clock_hours, timestamps
from daywell.core.spans import covering, spans, touching, union

FEWEST_DAYS, _DAYS_TO_FIND_A_BATHROOM = 3, 10

_ONE_VISIT, _OUTING = 5 * MINUTE, 45 * MINUTE
_SHORTEST_NIGHT, _LONGEST_NIGHT = 2 * HOUR, 16 * HOUR
_FEWEST_VISITS = 3


def roles_by_timing(events: pd.DataFrame, timezone: str) -> dict[str, str]:
    """From some days of spans with ``sensor``, in order. A sensor that fits no role clearly gets none."""
    home = _Home(events, timezone)
    if home.days < FEWEST_DAYS:
        return {}
    roles = {name: role for name in home.visits if (role := home.furniture(name))}
    habits = home.habits(list(roles))
    outer = (habits.own_outings >= 0.15) & (habits.outings >= 0.15) & (habits.ends_of_night < 0.3)
    # A sensor that does most of the firing starts and ends most silences, wherever it is.
    outer &= habits.visits_a_day * home.days < sum(map(len, home.visits.values())) / 3
    roles |= dict.fromkeys(habits.index[outer], "exit")
    roles |= _near_the_night(home, habits[~outer], has_bed="bed" in roles.values())
    if "bathroom" not in roles.values() and home.days < _DAYS_TO_FIND_A_BATHROOM:
        return roles  # Its sensors would pass for a kitchen's.
    return roles | dict.fromkeys(_used_together(home, habits.drop(list(roles), errors="ignore")), "food")


class _Home:
    def __init__(self, events: pd.DataFrame, timezone: str) -> None:
        self.start, self.end = events.start.to_numpy(), events.end.to_numpy()
        self.sensor, self._timezone = events.sensor.to_numpy(str), timezone
        local = timestamps(self.start).tz_convert(timezone).tz_localize(None)
        self.days, self._night = local.normalize().nunique(), (local - pd.Timedelta(hours=15)).normalize()
        visits = {
            name: union(spans(rows.start, rows.start + 1), bridge=_ONE_VISIT) for name, rows in events.groupby("sensor")
        }
        self.visits = {str(name): rows for name, rows in visits.items() if len(rows) >= _FEWEST_VISITS}

    def furniture(self, name: str) -> str:
        """A bed or a seat stays on for long, and little else fires meanwhile, unlike behind a door left open."""
        own = self.sensor == name
        on = union(spans(self.start[own], self.end[own]))
        on = on[on.end - on.start >= _ONE_VISIT]
        times = np.arange(self.start[0], self.start[-1], 10 * MINUTE)
        covered, hour = covering(on, times) >= 0, clock_hours(times, self._timezone)
        hours_a_day = covered.sum() / 6 / self.days
        if hours_a_day < 1 or own.all() or np.mean(covering(on, self.start[~own]) >= 0) > hours_a_day / 24 / 2:
            return ""
        at_night = np.sum(covered & (hour >= 2) & (hour < 5)) / 18 / self.days
        return "bed" if at_night >= 0.5 else "seat" if np.median((self.end - self.start)[own]) >= MINUTE else ""

    def habits(self, furniture: list[str]) -> pd.DataFrame:
        """A row for each other sensor. All but ``visits_a_day`` and ``length`` are shares."""
        start, hour = self.start, clock_hours(self.start, self._timezone)
        busy = np.maximum.accumulate(np.where(np.isin(self.sensor, furniture), self.end, start))
        quiet = np.flatnonzero((start[1:] - busy[:-1] > _OUTING) & (hour[:-1] >= 7) & (hour[:-1] < 19))
        gap = np.append(np.diff(start), 0)
        could = np.flatnonzero(((hour >= 21) | (hour < 5)) & (gap > _SHORTEST_NIGHT) & (gap < _LONGEST_NIGHT))
        nights = pd.Series(gap[could], could).groupby(self._night[could]).idxmax().to_numpy(int)
        rows = {}
        for name, visits in self.visits.items():
            if name not in furniture:
                own = self.sensor == name
                outings, fired = np.sum(own[quiet] & own[quiet + 1]), spans(start[own], start[own] + 1)
                rows[name] = (
                    len(visits) / self.days,
                    np.median((self.end - start)[own]),
                    np.mean(clock_hours(visits.start.to_numpy(), self._timezone) < 5.5),
                    2 * outings / len(visits),
                    outings / max(len(quiet), self.days / 2),
                    (own[nights].sum() + own[nights + 1].sum()) / 2 / max(len(nights), FEWEST_DAYS),
                    *(
                        touching(fired, first, first + 15 * MINUTE).sum() / max(len(nights), FEWEST_DAYS)
                        for first in (start[nights + 1], start[nights] - 15 * MINUTE + 1)
                    ),
                )
        names = [
            "visits_a_day",
            "length",
            "at_night",
            "own_outings",
            "outings",
            "ends_of_night",
            "on_rising",
            "at_bedtime",
        ]
        return pd.DataFrame(list(rows.values()), list(rows), names, dtype=float)

    def share_near(self, name: str, others: list[str]) -> float:
        """Of a sensor's visits, those within five minutes of one of these others."""
        start, visits = self.start[np.isin(self.sensor, others) & (self.sensor != name)], self.visits[name]
        first, last = visits.start.to_numpy() - _ONE_VISIT, visits.end.to_numpy() + _ONE_VISIT
        return float(touching(spans(start, start + 1), first, last).mean())


def _near_the_night(home: _Home, habits: pd.DataFrame, *, has_bed: bool) -> dict[str, str]:
    """The bedroom starts and ends the night's silence. The bathroom comes on rising, and at bedtime or in the night.

    Where only one sensor does either, and it is seldom used, it is the bathroom's.
    """
    washes = habits[(habits.on_rising >= 0.4) & ((habits.at_bedtime >= 0.3) | (habits.at_night >= 0.04))]
    roles, first = {}, habits.ends_of_night.idxmax() if len(habits) else ""
    if first and habits.ends_of_night[first] >= 0.5:
        others = washes.drop(first, errors="ignore")
        if habits.visits_a_day[first] >= 10 or (len(others) and not has_bed):
            roles[first], washes = "bedroom", others
    if washes.empty:
        return roles
    # The hall is passed at the same times, but all day long too.
    bathroom = ((washes.on_rising + washes.at_bedtime) / washes.visits_a_day + washes.at_night).idxmax()
    if washes.visits_a_day[bathroom] > 20:
        return roles
    roles[bathroom] = "bathroom"
    for name, habit in habits.drop(list(roles)).iterrows():
        if habit.visits_a_day < 8 and habit.on_rising >= 0.4 and home.share_near(str(name), [bathroom]) >= 0.5:
            roles[name] = "shower" if habit.visits_a_day < 2 and habit.length >= 3 * MINUTE else "bathroom"
    return roles


def _used_together(home: _Home, habits: pd.DataFrame) -> list[str]:
    """Three or more things that are used a few times a day, mostly with each other, are a kitchen's."""
    names = habits.index[(habits.visits_a_day < 8) & (habits.at_night < 0.1)].tolist()
    while len(names) >= 3:
        shares = [home.share_near(name, names) for name in names]
        if min(shares) >= 0.45:
            return names
        del names[int(np.argmin(shares))]
    return []
