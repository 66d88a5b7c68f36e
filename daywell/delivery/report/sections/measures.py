"""Each daily measure against the band of this person's usual days."""

from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil, floor
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN
from daywell.core.measure import Measure
from daywell.delivery.report.charts import ACCENT, BAND, DAY_MS, INK, day_axis, figure
from daywell.delivery.report.page import Page
from daywell.delivery.report.wording import words
from daywell.storage.data_sets import BANDS, LEFT_OUT

TITLE = "Daily measures"
ORDER = 20

_DAYS = 56
_MOST_OPEN, _MOST_UNKNOWN = 12, 64
_PLACES = {name: place for place, name in enumerate(BUILT_IN.entries)}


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
    figure: dict[str, Any]


def content(page: Page) -> dict[str, Any] | None:
    rows = page.table("daily")
    if rows.empty:
        return None
    last, describe = page.last_day or rows.day.max(), page.study.params.catalogue.describe
    # The chart runs on through a silence, and still shows what came before a long one.
    first = max(rows.day.min(), min(last, rows.day.max()) - timedelta(days=_DAYS - 1))
    days = pd.Index(pd.date_range(first, last).date)
    values = _by_measure(rows, "value", days)
    unknown = [name for name in values if name not in page.study.params.catalogue.entries]
    unshown = set(sorted(unknown, key=lambda name: -np.isfinite(values[name]).sum())[_MOST_UNKNOWN:])
    bands = page.study.stored(BANDS, page.person).read_all()
    lows, highs = (_by_measure(bands, edge, days) for edge in ("low", "high"))
    none, reasons = np.full(len(days), np.nan), " ".join(page.table("wellness").reasons.tail(1).dropna())
    cards = {
        name: _card(describe(name), days, page.last_day, values[name], lows.get(name, none), highs.get(name, none))
        for name in values
        if name not in unshown
    }

    def place(name: str) -> tuple[Any, ...]:
        named = cards[name].worrying and describe(name).label in reasons
        return not named, describe(name).direction == "none", _PLACES.get(name, len(_PLACES)), name

    ordered = [cards[name] for name in sorted(cards, key=place)]
    return {
        "cards": ordered[:_MOST_OPEN],
        "others": ordered[_MOST_OPEN:],
        "unshown": len(unshown),
        "left_out": _left_out(page, first),
    }


def _left_out(page: Page, first: date) -> list[dict[str, Any]]:
    rows, describe = page.study.stored(LEFT_OUT, page.person).read_all(), page.study.params.catalogue.describe
    counts = rows[rows.day >= first].groupby(["measure", "source", "reason"]).size().rename("days").reset_index()
    return [row | {"label": words(describe(row["measure"]).label)} for row in counts.to_dict("records")]


def _by_measure(rows: pd.DataFrame, column: str, days: pd.Index) -> dict[str, np.ndarray]:
    if rows.empty:
        return {}
    places = days.get_indexer(rows.day)
    codes, names = pd.factorize(rows.measure[shown := places >= 0])
    grid = np.full((len(names), len(days)), np.nan)
    grid[codes, places[shown]] = rows[column].to_numpy()[shown]
    return dict(zip(names, grid, strict=True))


def _card(
    measure: Measure, days: pd.Index, today: date | None, values: np.ndarray, low: np.ndarray, high: np.ndarray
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
        figure=_figure(measure, days, values, low, high),
    )


def _figure(measure: Measure, days: pd.Index, values: np.ndarray, low: np.ndarray, high: np.ndarray) -> dict[str, Any]:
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
    least, most = float(np.nanmin([values, low])), float(np.nanmax([values, high]))
    margin = (most - least) * 0.12 or abs(most) * 0.1 or 1
    axis: dict[str, Any] = {"range": [least - margin, most + margin], "nticks": 4}
    if measure.unit:
        axis["title"] = {"text": measure.unit, "standoff": 4}
    if measure.clock:
        hours = range(floor(least), ceil(most) + 1, max(1, ceil((most - least) / 3)))
        axis |= {"tickvals": hours, "ticktext": [measure.number(hour) for hour in hours]}
    traces = [
        daily | band | {"marker": {"color": BAND, "line": {"color": BAND, "width": 0.5}}},
        daily | line,
        daily | rings | {"marker": {"symbol": "circle-open", "size": 7, "color": INK}},
    ]
    return figure(traces, height=130, xaxis=day_axis(days[0], days[-1]), yaxis=axis)
