"""Each daily measure against the band of this person's usual days."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN
from daywell.core.measure import Measure
from daywell.delivery.report.charts import ACCENT, ALERT, BAND, DAY_MS, INK, day_axis, figure
from daywell.delivery.report.movement import read_movement
from daywell.delivery.report.page import Page
from daywell.delivery.report.standing import filled
from daywell.delivery.report.wording import words
from daywell.storage.data_sets import BANDS, EXTREMES, LEFT_OUT, MINUTES
from daywell.wellness.limits import limits_of

TITLE = "Daily measures"
ORDER = 20

_DAYS = 56
_MOST_OPEN, _MOST_UNKNOWN = 12, 64
_PLACES = {name: place for place, name in enumerate(BUILT_IN.entries)}
_OF_MOVEMENT = ("m10", "l5")
"""They are in the unit of the device."""


class Breaches(NamedTuple):
    """Of one end of a measure's limits."""

    side: str
    limit: float
    values: np.ndarray
    """Each day's furthest reading, or NaN where none is past the limit."""


@dataclass(frozen=True)
class Card:
    title: str
    value: str
    day: date | None
    """The day of the value, where that is not the page's own."""
    usual: str
    side: str
    """``above`` or ``below``, where the value is outside its band."""
    worrying: bool
    breaches: list[str]
    """The readings of the page's day that are past a limit."""
    figure: dict[str, Any]


def content(page: Page) -> dict[str, Any] | None:
    rows = page.table("daily")
    if rows.empty:
        return None
    catalogue, measured = page.study.params.catalogue, rows["day"].to_numpy()
    last, describe = page.last_day or measured[-1], catalogue.describe
    # The chart runs on through a silence, and still shows what came before a long one.
    first = max(measured[0], min(last, measured[-1]) - timedelta(days=_DAYS - 1))
    days = pd.Index([first + timedelta(nth) for nth in range((last - first).days + 1)], object)
    (values,) = _by_measure(rows, days, "value")
    unknown = [name for name in values if name not in catalogue.entries]
    unshown = set(sorted(unknown, key=lambda name: -np.isfinite(values[name]).sum())[_MOST_UNKNOWN:])
    bands = page.study.stored(BANDS, page.person).read_all()
    lows, highs = _by_measure(bands, days, "low", "high")
    none, reasons = np.full(len(days), np.nan), "".join(filled(page.table("wellness"))["reasons"].array[-1:])
    extremes, cards = page.study.stored(EXTREMES, page.person).read_all(), {}
    unit = _movement_unit(page, rows) if values.keys() & _OF_MOVEMENT else ""
    for name in values.keys() - unshown:
        measure = replace(describe(name), unit=unit) if name in _OF_MOVEMENT else describe(name)
        band = lows.get(name, none), highs.get(name, none)
        breaches = list(_breaches(page, name, days, values[name], extremes))
        cards[name] = _card(measure, days, page.last_day, values[name], *band, breaches)

    def place(name: str) -> tuple[Any, ...]:
        named, idle = cards[name].worrying and describe(name).label in reasons, describe(name).direction == "none"
        return not cards[name].breaches, not named, idle, _PLACES.get(name, len(_PLACES)), name

    ordered = [cards[name] for name in sorted(cards, key=place)]
    return {
        "cards": ordered[:_MOST_OPEN],
        "others": ordered[_MOST_OPEN:],
        "unshown": len(unshown),
        "left_out": _left_out(page, first),
    }


def _movement_unit(page: Page, daily: pd.DataFrame) -> str:
    minutes, day = page.study.stored(MINUTES, page.person), max(daily.day[daily.measure == "m10"], default=None)
    return read_movement(minutes, str(day)).unit if day and minutes.header(str(day)) else ""


def _breaches(page: Page, name: str, days: pd.Index, values: np.ndarray, extremes: pd.DataFrame) -> Iterator[Breaches]:
    """A day's mean can be ordinary although one of its readings was not."""
    params = page.study.params
    limits = limits_of(name, params.catalogue, params.wellness.limits, page.care.profile.limits)
    for side, sign, limit in (("low", -1, limits.low), ("high", 1, limits.high)):
        if limit is None:
            continue
        furthest = sign * values
        if len(extremes) and params.catalogue.describe(name).combine != "sum":
            own = extremes[(extremes.measure == name) & (extremes.side == side)]
            furthest = np.fmax(furthest, (sign * own.value).groupby(own.day).max().reindex(days).to_numpy())
        if (past := furthest > sign * limit).any():
            yield Breaches(side, limit, np.where(past, sign * furthest, np.nan))


def _left_out(page: Page, first: date) -> list[dict[str, Any]]:
    rows, describe = page.study.stored(LEFT_OUT, page.person).read_all(), page.study.params.catalogue.describe
    if rows.empty:
        return []
    counts = rows[rows.day >= first].groupby(["measure", "source", "reason"]).size().rename("days").reset_index()
    return [row | {"label": words(describe(row["measure"]).label)} for row in counts.to_dict("records")]


def _by_measure(rows: pd.DataFrame, days: pd.Index, *columns: str) -> list[dict[str, np.ndarray]]:
    if rows.empty:
        return [{} for _ in columns]
    places = days.get_indexer(pd.Index(rows["day"].to_numpy(), object))
    codes, names = pd.factorize(rows["measure"].to_numpy()[shown := places >= 0])
    grids = np.full((len(columns), len(names), len(days)), np.nan)
    grids[:, codes, places[shown]] = [rows[column].to_numpy()[shown] for column in columns]
    return [dict(zip(names, grid, strict=True)) for grid in grids]


def _card(
    measure: Measure,
    days: pd.Index,
    today: date | None,
    values: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    breaches: list[Breaches],
) -> Card:
    at = np.flatnonzero(np.isfinite(values))[-1]
    side = "above" if values[at] > high[at] else "below" if values[at] < low[at] else ""
    if measure.number(values[at]) in (measure.number(edge[at]) for edge in (low, high) if side):
        side = ""  # "63, above the usual 59 to 63" would only puzzle.
    return Card(
        title=words(measure.label),
        value=measure.text(values[at]),
        day=None if days[at] == today else days[at],
        usual=f"{measure.number(low[at])} to {measure.number(high[at])}" if np.isfinite(low[at] + high[at]) else "",
        side={"above": "later than", "below": "earlier than", "": ""}[side] if measure.clock else side,
        worrying=bool(side) and measure.direction in ("both", "high" if side == "above" else "low"),
        breaches=[
            f"{one.side.title()}est {measure.text(one.values[-1])}, past the limit of {one.limit:g}"
            for one in breaches
            if np.isfinite(one.values[-1])
        ],
        figure=_figure(measure, days, values, low, high, breaches),
    )


def _figure(
    measure: Measure, days: pd.Index, values: np.ndarray, low: np.ndarray, high: np.ndarray, breaches: list[Breaches]
) -> dict[str, Any]:
    daily, outside = {"x0": days[0], "dx": DAY_MS}, (values < low) | (values > high)
    band = {"type": "bar", "base": low, "y": high - low, "width": DAY_MS, "hoverinfo": "skip"}
    line = {
        "y": values,
        "mode": "lines+markers",
        "line": {"color": ACCENT, "width": 1.3},
        "marker": {"size": 3.5},
        "text": [measure.text(value) if value == value else "" for value in values.tolist()],
        "hovertemplate": "%{x}: %{text}<extra></extra>",
    }
    rings = {"y": np.where(outside, values, np.nan), "mode": "markers", "hoverinfo": "skip"}
    past = [one.values for one in breaches] + [np.full(len(days), one.limit) for one in breaches]
    least, most = float(np.nanmin([values, low, *past])), float(np.nanmax([values, high, *past]))
    margin = (most - least) * 0.12 or abs(most) * 0.1 or 1
    axis: dict[str, Any] = {"range": [least - margin, most + margin], "nticks": 4}
    if unit := measure.unit or ("steps" if measure.label == "steps" else ""):
        axis["title"] = {"text": unit.replace(" a minute", "/min"), "standoff": 4}
    if measure.clock:
        hours = range(floor(least), ceil(most) + 1, max(1, ceil((most - least) / 3)))
        axis |= {"tickvals": hours, "ticktext": [measure.number(hour) for hour in hours]}
    traces = [
        daily | band | {"marker": {"color": BAND, "line": {"color": BAND, "width": 0.5}}},
        daily | line,
        daily | rings | {"marker": {"symbol": "circle-open", "size": 7, "color": INK}},
    ]
    for one in breaches:
        limit = {"x": [days[0], days[-1]], "y": [one.limit] * 2, "mode": "lines", "hoverinfo": "skip"}
        marks = {"y": one.values, "mode": "markers", "hovertemplate": "%{x}: %{y:.4g}<extra></extra>"}
        traces += [
            limit | {"line": {"color": ALERT, "width": 1, "dash": "dash"}},
            daily | marks | {"marker": {"symbol": "triangle-up", "size": 9, "color": ALERT}},
        ]
    return figure(traces, height=130, xaxis=day_axis(days[0], days[-1]), yaxis=axis)
