"""What the person did, and where, on their latest days."""

from datetime import date
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, instants
from daywell.delivery.report.charts import CLOCK_AXIS, PALETTE, PATTERNS, day_rows, figure
from daywell.delivery.report.page import Page
from daywell.delivery.report.wording import words
from daywell.recognition.activity.prevailing import prevailing
from daywell.storage.partitions import read_together
from daywell.storage.tables import ACTIVITIES

TITLE = "Activities"
ORDER = 40

_DAYS = 7
_STEPS = 288
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360)


def content(page: Page) -> dict[str, Any] | None:
    stored = page.study.stored(ACTIVITIES, page.person)
    names = stored.names()[-_DAYS:]
    bouts = read_together(map(stored.path, names), stored.schema)
    if bouts.empty:
        return None
    days = [date.fromisoformat(name) for name in names]
    midnights = instants(pd.DatetimeIndex(days))
    start, end = (instants(bouts[edge].dt.tz_convert(page.timezone).dt.tz_localize(None)) for edge in ("start", "end"))
    row = np.maximum(np.searchsorted(midnights, start, side="right") - 1, 0)
    start, end = start - midnights[row], np.maximum(start, end) - midnights[row]
    # A recording of a few minutes gets the whole width.
    edges = np.linspace(start.min() // MINUTE * MINUTE, min(-(-end.max() // MINUTE) * MINUTE, 24 * HOUR), _STEPS + 1)
    figures = {}
    for column in ("activity", "context"):
        labels = bouts[column].fillna("").to_numpy(str)
        if set(labels) - {"", "unknown"}:
            own = [(row == place) & (labels != "") for place in range(len(days))]
            grid = np.stack([prevailing(start[rows], end[rows], labels[rows], edges) for rows in own])
            figures[column] = _figure(days, edges / HOUR, grid)
    return {"figures": figures} if figures else None


def _figure(days: list[date], hours: np.ndarray, grid: np.ndarray) -> dict[str, Any]:
    names, steps = np.unique(grid[grid != ""], return_counts=True)
    names = names[np.argsort(-steps, kind="stable")]
    groups = {words(name): grid == name for name in names[: len(PALETTE)]}
    if len(names) > len(PALETTE):
        groups.popitem()
        groups["All the rest"] = np.isin(grid, names[len(PALETTE) - 1 :])
    traces = []
    for (name, cells), colour, pattern in zip(groups.items(), PALETTE, cycle(PATTERNS), strict=False):
        rows, edges = np.nonzero(np.diff(cells, prepend=False, append=False))
        starts, ends = hours[edges[::2]], hours[edges[1::2]]
        fill = {"shape": pattern, "size": 5, "solidity": 0.2, "fgcolor": "white", "bgcolor": colour}
        bars = {"type": "bar", "orientation": "h", "base": starts, "x": ends - starts, "y": rows[::2], "width": 0.75}
        marker = {"color": colour, "pattern": fill, "line": {"width": 0}}
        traces.append(bars | {"name": name, "marker": marker, "hoverinfo": "name"})
    first, last = round(hours[0] * 60), round(hours[-1] * 60)
    step = next(step for step in _TICK_MINUTES if (last - first) / step <= 5)
    ticks = range(-(-first // step) * step, last + 1, step)
    axis = {"range": hours[[0, -1]], "tickvals": [tick / 60 for tick in ticks]}
    axis["ticktext"] = [f"{tick // 60:02}:{tick % 60:02}" for tick in ticks]
    return figure(
        traces,
        height=130 + 28 * len(days),
        barmode="overlay",
        showlegend=True,
        xaxis=CLOCK_AXIS | axis,
        yaxis=day_rows(days),
    )
