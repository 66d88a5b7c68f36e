"""What was not seen: a feed's outage, a device on a shelf, too little wear, and measures that have stopped or stuck."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from daywell.core.catalogue import Catalogue
from daywell.wellness.records import Calendar
from daywell.wellness.wording import day_name, seriousness

_LEAST_SILENT, _SILENT_SHARE = 3, 0.6
_THIN, _THIN_ON_RETURN = 0.25, 0.75
"""The share of its usual firings under which a home counts as silent. A feed comes back in the course of a day."""
_STRAY_STEPS, _STRAY_SHARE = 300, 0.05
_LEAST_WEAR_HOURS, _NIGHT_HOURS, _WEAR_SHARE = 4, 6, 0.6
_STOPPED_DAYS, TOLD_DAYS = 2, 60
_MOST_NAMED = 3
_STUCK_MEASURES = 3


def outages(heard: pd.DataFrame, calendar: Calendar) -> Iterator[tuple[str, np.ndarray, int]]:
    """For each day on which most of a sensor's people are silent: its name, their rows, and the first such day."""
    order = np.argsort(calendar.day, kind="stable")
    days = np.split(order, np.flatnonzero(np.diff(calendar.day[order])) + 1)
    for sensor, own in heard.groupby("sensor"):
        if len(np.unique(calendar.person[own.row])) < _LEAST_SILENT:
            continue
        amount = np.zeros(len(calendar))
        amount[own.row] = own.firings.fillna(1)
        week, began = np.zeros((len(calendar.people), 7)), None
        for rows in days:
            who, day = calendar.person[rows], int(calendar.day[rows[0]])
            typical = np.median(week[who], axis=1)  # Above zero for whoever was heard on most days.
            silent = amount[rows] < typical * (_THIN if began is None else _THIN_ON_RETURN)
            if silent.sum() >= max(_LEAST_SILENT, _SILENT_SHARE * (typical > 0).sum()):
                began = day if began is None else began
                yield str(sensor), rows[silent], began
                who, rows = who[~silent], rows[~silent]
            else:
                began = None
            week[who] = np.column_stack([week[who, 1:], amount[rows]])


def shelved(values: pd.DataFrame, calendar: Calendar, catalogue: Catalogue) -> pd.DataFrame:
    """The ``steps`` rows of devices that counted a few steps and show no sign of having been on a body."""
    steps = values[values.measure == "steps"].sort_values("row")
    few = steps.value < _STRAY_STEPS
    if not few.any():
        return steps[few]
    steps = steps[few & (steps.value < _STRAY_SHARE * usual(steps, calendar))]
    same_day = values[values.row.isin(steps.row) & (values.value > 0)]
    entries = {name: catalogue.describe(name) for name in same_day.measure.unique()}
    signs = [name for name, one in entries.items() if one.vital or one.family in ("heart", "sleep")]
    worn = same_day[same_day.measure.isin(signs)]
    return steps[~same_source(steps, worn)]


def same_source(rows: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    """Which rows have the day and the source of one of the others."""
    found = np.array(rows.row.isin(others.row))
    pairs = set(zip(others.row, others.source, strict=True))
    found[found] = [pair in pairs for pair in zip(rows.row[found], rows.source[found], strict=True)]
    return found


def short_wear(values: pd.DataFrame, calendar: Calendar, min_wear_hours: float) -> dict[int, str]:
    """Days worn far less than the person's others. Someone who only ever wears it at night has no such day."""
    wear = values[values.measure == "wear_minutes"].sort_values("row")
    if wear.empty or not min_wear_hours:
        return {}
    hours = wear.value / 60
    less = (hours < min_wear_hours + _NIGHT_HOURS) & (wear.value < _WEAR_SHARE * usual(wear, calendar))
    short = less | (hours < min(min_wear_hours, _LEAST_WEAR_HOURS))
    return {
        row: f"worn for only {worn:.1f} hours" if worn else "the device was not worn"
        for row, worn in zip(wear.row[short], hours[short], strict=True)
    }


def stopped(
    values: pd.DataFrame, heard: pd.DataFrame, calendar: Calendar, catalogue: Catalogue, restarts: np.ndarray
) -> dict[int, list[str]]:
    """For days with some data, what used to come nearly every day and has stopped."""
    counts = np.bincount(values.row, minlength=len(calendar))
    restarted, found = calendar.last_marked(restarts), defaultdict(list)

    def gaps(rows: pd.Series) -> Iterator[tuple[int, int]]:
        present = calendar.marked(rows)
        last = calendar.last_marked(present)
        since = np.arange(len(calendar)) - last
        regular = (calendar.count_within(present, 7) >= 5)[last]
        gone = (last >= np.maximum(restarted, 0)) & regular & (since >= _STOPPED_DAYS) & (since <= TOLD_DAYS)
        return zip(np.flatnonzero(gone := gone & (counts > 0)).tolist(), last[gone].tolist(), strict=True)

    for sensor, rows in heard.groupby("sensor").row:
        for row, last in gaps(rows):
            if counts[row] < counts[last]:  # Otherwise another device has taken its place.
                found[row].append(f"nothing from {sensor} since {day_name(calendar.day[last])}")
    missing: dict[int, list[tuple[str, int]]] = defaultdict(list)
    by_name = {str(name): rows for name, rows in values.groupby("measure").row}
    for name in sorted(by_name, key=lambda name: seriousness(catalogue.describe(name))):
        measure = catalogue.describe(name)
        if measure.family or not seriousness(measure)[0]:
            for row, last in gaps(by_name[name]):
                missing[row].append((measure.label, last))
    for row, own in missing.items():
        for last in list(dict.fromkeys(last for _, last in own))[:_MOST_NAMED]:
            labels = [label for label, day in own if day == last]
            *others, final = labels if len(labels) <= _MOST_NAMED + 1 else [*labels[:_MOST_NAMED], "other measures"]
            found[row].append(
                f"no data on {', '.join(others)}{' or ' * bool(others)}{final} since {day_name(calendar.day[last])}"
            )
    return found


def repeated(values: pd.DataFrame, calendar: Calendar) -> dict[int, str]:
    """Days on which a source that used to vary gives all its last values yet again, as a stuck feed does."""
    found, (measure, _), (source, sources) = {}, pd.factorize(values.measure), pd.factorize(values.source)
    order = np.lexsort([values.row, measure, source])
    row, value, measure, source = (
        one[order] for one in (values.row.to_numpy(), values.value.to_numpy(), measure, source)
    )
    same = (np.diff(value, prepend=np.nan) == 0) & (np.diff(row, prepend=0) == 1) & (np.diff(measure, prepend=-1) == 0)
    same &= (row > calendar.first_row[row]) & (np.diff(source, prepend=-1) == 0)
    for number, name in enumerate(sources):
        given, again, telling = (
            np.bincount(row[(source == number) & which], minlength=len(calendar))
            for which in (True, same, same & (value != 0))
        )
        stuck = (again == given) & (telling >= _STUCK_MEASURES)
        if stuck.any():
            last = calendar.last_marked(~stuck)
            varied = calendar.count_within((given > 0) & ~stuck, 7)[last] >= 5
            for day in np.flatnonzero(stuck & varied & (np.arange(len(calendar)) - last >= _STOPPED_DAYS)).tolist():
                found[day] = (
                    f"{name} has given the same values since {day_name(calendar.day[last[day]])}: it may be stuck"
                )
    return found


def usual(rows: pd.DataFrame, calendar: Calendar, quantile: float = 0.75) -> pd.Series:
    """Of the person's latest values. With the upper quartile, a long gap does not soon pass for usual."""
    windows = rows.value.groupby(calendar.person[rows.row]).rolling(120, min_periods=3)
    return windows.quantile(quantile).droplevel(0).reindex(rows.index)
