"""A ``daily`` sensor's readings: which of them are the person's, and what they come to on each day.

Readings are rows of ``time`` (an instant), the local ``day`` and ``hour``, ``timed`` (whether a time of day was given),
``measure`` and ``value``, in order of time.
"""

from collections import Counter, deque

import numpy as np
import pandas as pd

from daywell.core.catalogue import Catalogue
from daywell.core.clock import HOUR, SECOND

_RECENT_READINGS = 30
_CHANGE_A_DAY = 0.003
_TAKES_OVER = 1.5
_TOTAL_FROM_HOUR, _FEW_WALKS = 23, 5


def reasons_to_leave_out(readings: pd.DataFrame, catalogue: Catalogue) -> pd.Series:
    """An empty text for each reading that stands."""
    reason = pd.Series("", readings.index)
    reason[_unworn(readings, catalogue)] = "the device was not worn"
    for name, own in readings.groupby("measure"):
        if largest := catalogue.describe(str(name)).largest_change:
            other = _of_somebody_else(own.time.to_numpy(), own.value.to_numpy(), largest)
            other[~other] = _unlike_the_days_own(own[~other], largest / 2)
            others = own[other]
            with_them = readings.time.isin(others.time[others.timed])  # A scale gives body water with each weight.
            reason[with_them | readings.index.isin(others.index)] = "it seems to be somebody else's"
    return reason


def _unworn(readings: pd.DataFrame, catalogue: Catalogue) -> pd.Series:
    """A tracker in a drawer reports no steps, no sleep and a day of sitting. Only a vital sign shows wear."""
    entries = {name: catalogue.describe(name) for name in readings.measure.unique()}

    def has(test: str) -> pd.Series:
        return readings.measure.isin([name for name, entry in entries.items() if getattr(entry, test)])

    zero, steps = readings.value == 0, readings.measure == "steps"
    shown = readings.day[(has("vital") | steps) & ~zero]
    idle = readings.day.isin(readings.day[steps | (has("nightly") & zero)]) & ~readings.day.isin(shown)
    stepless = readings.day.isin(readings.day[steps])
    no_log = zero & readings.measure.isin(["sleep_minutes", "sleep_efficiency", "minutes_in_bed"])
    return no_log | (idle & (zero | (stepless & ~has("nightly") & ~has("spot"))))


def _of_somebody_else(time: np.ndarray, values: np.ndarray, largest: float) -> np.ndarray:
    """Each reading joins the user whose last it is near. The person is the commonest user so far."""
    users: list[tuple[int, float]] = []
    recent: deque[int] = deque(maxlen=_RECENT_READINGS)
    person, other = 0, np.zeros(len(time), bool)
    for row, (now, value) in enumerate(zip(time.tolist(), values.tolist(), strict=True)):
        near = {
            user: distance
            for user in set(recent)
            if (distance := abs(value - users[user][1]))
            <= (largest + _CHANGE_A_DAY * (now - users[user][0]) / (24 * HOUR)) * abs(users[user][1])
        }
        user = min(near, key=lambda one: (near[one] / (2 if one == person else 1), one), default=len(users))
        users[user : user + 1] = [(now, value)]
        recent.append(user)
        counts = Counter(recent)
        person = user if counts[user] > _TAKES_OVER * counts[person] else person
        other[row] = user != person
    return other


def _unlike_the_days_own(readings: pd.DataFrame, largest: float) -> np.ndarray:
    """Two people of similar weight. Of a day's readings, the one nearest to the days before is the person's."""
    before = readings.day.map(readings.groupby("day").value.median().rolling(7, 1).median().shift())
    nearest = (readings.value - before).abs().fillna(0).groupby(readings.day).transform("idxmin")
    own = readings.value[nearest].to_numpy()
    return np.asarray(np.abs(readings.value.to_numpy() - own) > largest * own)


def by_day(readings: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """``day``, ``measure`` and ``value``, combined as each measure's entry says."""
    sleeps = readings[readings.measure == "sleep_minutes"]
    main = sleeps.loc[sleeps.groupby("day").value.idxmax()]
    naps = sleeps.drop(main.index)
    series = {"nap_minutes": naps.groupby("day").value.sum()} if len(naps) else {}
    for name, own in readings.groupby("measure"):
        measure = catalogue.describe(str(name))
        if measure.nightly or measure.combine == "main":
            own = own[~own.time.isin(naps.time)]
        days = own.groupby("day").value
        if name == "nap_minutes":
            series["nap_minutes"] = days.sum()
        elif measure.combine == "sum":
            series[str(name)] = _totals(own)
        else:
            series[str(name)] = days.max() if measure.combine == "main" else days.mean()
        if measure.combine == "mean_and_extremes":
            several = days.size() > 1
            series = {f"{name}_min": days.min()[several], f"{name}_max": days.max()[several]} | series
    day = np.concatenate([np.empty(0, object), *(values.index for values in series.values())])
    value = np.concatenate([np.empty(0), *series.values()])
    names = pd.array(list(series), "str").repeat(list(map(len, series.values())))
    return pd.DataFrame({"day": day, "measure": names, "value": value})


def _totals(counts: pd.DataFrame) -> pd.Series:
    """The sum of a day's rows, unless one of them is the day's total already."""
    days = counts.groupby("day")
    total, largest, rows = days.value.sum(), days.value.max(), days.size()
    among_its_parts = (rows > 2) & ((total - 2 * largest).abs() <= 0.005 * largest)
    # Among a few walks, one may equal the others by chance. A total has no time, comes late, or is the table's habit.
    top = counts.loc[days.value.idxmax()].set_index("day")
    habit = among_its_parts.sum() > max(1, (rows > 2).sum() / 2)
    among_its_parts &= ~top.timed | (top.hour >= _TOTAL_FROM_HOUR) | (rows > _FEW_WALKS) | habit
    untimed = counts[~counts.timed].groupby("day").value.last().reindex(total.index)
    # In a table of one row a day, a second for the same date corrects the first.
    corrected = (days.time.max() - days.time.min() < SECOND) & (np.mean(rows > 1) < 0.2)
    total = total.mask(among_its_parts, largest).mask(corrected, days.value.last())
    parts = counts[counts.timed].groupby("day").value.sum().reindex(total.index)
    return total.mask(untimed >= parts, untimed)
