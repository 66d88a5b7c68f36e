"""Readings that are dangerous for anyone, whatever is usual for the person."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from daywell.core.catalogue import Catalogue
from daywell.core.measure import GAIN_DAYS, Limits, Measure
from daywell.params.measures import LimitParams
from daywell.storage.data_sets import EXTREMES, HELD_MINUTES
from daywell.wellness.records import Calendar
from daywell.wellness.wording import day_name, seriousness

_STANDS_DAYS = 7
_NOT_MEASURED = "and not measured since"
_BREACH = re.compile(r"(.+?) -?\d.*, (below|above) the limit of ")


class Breach(NamedTuple):
    row: int
    label: str
    text: str
    urgent: bool
    """Otherwise it was an earlier day's, and nothing has been measured since."""


def find_breaches(
    values: pd.DataFrame,
    readings: pd.DataFrame,
    calendar: Calendar,
    catalogue: Catalogue,
    study: Mapping[str, LimitParams],
    own: Mapping[str, Mapping[str, LimitParams]],
) -> Iterator[Breach]:
    """The most serious measure first. The days' ``values`` and the ``readings``' extremes have ``row, measure, value``.

    A person's ``own`` limits stand over the ``study``'s, and those over the catalogue's, each end for itself.
    """
    built_in = (name for name, entry in catalogue.entries.items() if entry.limits != Limits())
    names = sorted({*built_in, *study, *(name for limits in own.values() for name in limits)})
    values, readings = (rows[rows.measure.isin(names)] for rows in (values, readings))
    readings = readings.reindex(columns=["row", *EXTREMES.columns]).drop(columns="day")
    measured = sorted({*values.measure.unique(), *readings.measure.unique()})
    for name in sorted(measured, key=lambda name: seriousness(catalogue.describe(name))):
        measure, days, spot = catalogue.describe(name), *(rows[rows.measure == name] for rows in (values, readings))
        if measure.combine == "sum":
            spot = spot[:0]
        shared = _changed(measure.limits, study.get(name))
        theirs = [_changed(shared, own.get(person, {}).get(name)) for person in calendar.people]
        low, high, gain = np.array(theirs, float)[calendar.person].T
        for side, sign, limits in (("low", -1, low), ("high", 1, high)):
            if not any(_are_past(rows, sign, limits).any() for rows in (days, spot)):
                continue
            rows = pd.concat([days, spot[spot.side == side]], ignore_index=True)
            past = rows[_are_past(rows, sign, limits)]
            worst = past.sort_values("value", ascending=sign < 0, kind="stable").drop_duplicates("row")
            texts = {one["row"]: _past(measure, one, sign, limits[one["row"]]) for one in worst.to_dict("records")}
            yield from _dated(measure, texts, calendar.marked(rows.row), calendar)
        if np.isfinite(gain).any():
            yield from _dated(measure, _gains(measure, days, gain, calendar), calendar.marked(days.row), calendar)


def limits_passed(reasons: str) -> list[str]:
    """What a day's reasons say was past a limit on that day, each as ``blood oxygen below``."""
    found = (_BREACH.match(reason) for reason in reasons.split("; ") if not reason.endswith(_NOT_MEASURED))
    return [" ".join(breach.groups()) for breach in found if breach]


def limits_of(
    name: str, catalogue: Catalogue, study: Mapping[str, LimitParams], own: Mapping[str, LimitParams]
) -> Limits:
    return _changed(_changed(catalogue.describe(name).limits, study.get(name)), own.get(name))


def _changed(limits: Limits, given: LimitParams | None) -> Limits:
    return limits._replace(**given.model_dump(exclude_none=True)) if given else limits


def _are_past(rows: pd.DataFrame, sign: int, limits: np.ndarray) -> np.ndarray:
    return np.greater(sign * rows.value.to_numpy(float), sign * limits[rows.row.to_numpy(int)])


def _past(measure: Measure, reading: Mapping[Any, Any], sign: int, limit: float) -> str:
    """A stream's has its time of day, and about how long it lasted."""
    value, beyond = (
        _exact(measure, reading["value"], limit),
        f"{'above' if sign > 0 else 'below'} the limit of {limit:g}",
    )
    if np.isnan(reading["clock"]):
        return f"{measure.label} {value}, {beyond}"
    hour, minute = divmod(int(reading["clock"]), 60)
    held = max((minutes for minutes in HELD_MINUTES if sign * reading[f"held_{minutes}"] > sign * limit), default=0)
    length = {30: "half an hour", 60: "an hour"}.get(held, f"{held // 60} hours")
    length = f" for {length} or more" if held == max(HELD_MINUTES) else f" for about {length}" * bool(held)
    return f"{measure.label} {value} around {hour:02}:{minute:02}, {beyond}{length}"


def _exact(measure: Measure, value: float, limit: float) -> str:
    """ "110, above the limit of 110" would only puzzle."""
    text = measure.text(value)
    return text.replace(measure.number(value), f"{value:.5g}", 1) if measure.number(limit) in text.split() else text


def _gains(measure: Measure, days: pd.DataFrame, limit: np.ndarray, calendar: Calendar) -> dict[int, str]:
    """A gain stays urgent for as long as it is not lost again, but for no more than a week.

    It is taken from the days' values of one source, and from a level that another day bears out: two scales
    disagree, and one reading may be of a foot on the floor.
    """
    texts = {}
    for _, own in days.sort_values("row").groupby([calendar.person[np.sort(days.row)], "source"]):
        rows, values = own.row.to_numpy(), own.value.to_numpy()
        starts, base = np.searchsorted(rows, rows - GAIN_DAYS), None
        for place in range(1, len(rows)):
            most = limit[rows[place]] + 1e-9
            if base and (values[place] - values[base[0]] <= most or rows[place] - base[1] > _STANDS_DAYS):
                base = None
            for earlier in range(starts[place], place) if base is None else ():
                dip = earlier > 0 and values[earlier - 1] - values[earlier] > most / 2
                if values[place] - values[earlier - dip] > most and values[place] - values[earlier] > most:
                    base = earlier, rows[place]
                    break
            if base:
                rise = (
                    f"up {measure.text(values[place] - values[base[0]])} from {day_name(calendar.day[rows[base[0]]])}"
                )
                texts[int(rows[place])] = (
                    f"{measure.label} {measure.text(values[place])}, {rise}, "
                    f"above the limit of {limit[rows[place]]:g} {measure.unit} in {GAIN_DAYS} days"
                )
    return texts


def _dated(measure: Measure, texts: dict[int, str], measured: np.ndarray, calendar: Calendar) -> Iterator[Breach]:
    """With the day on which each began, and again on the days after it that have no reading."""
    if not texts:
        return
    latest = calendar.last_marked(measured)
    began: dict[int, int] = {}
    for row in sorted(texts):
        began[row] = began.get(latest[row - 1], row) if row > calendar.first_row[row] else row
        since = f", since {day_name(calendar.day[began[row]])}" * (began[row] < row)
        yield Breach(row, measure.label, texts[row] + since, urgent=True)
        for later in range(row + 1, min(row + _STANDS_DAYS + 1, len(calendar))):
            if latest[later] == row:
                text = f"{texts[row]}, on {day_name(calendar.day[row])} {_NOT_MEASURED}"
                yield Breach(later, measure.label, text, urgent=False)
