"""Movement around the clock, with a row for each day."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from daywell.delivery.report.charts import ACCENT, CLOCK_AXIS, MUTED, day_rows, figure
from daywell.delivery.report.movement import read_movement
from daywell.delivery.report.page import Page
from daywell.storage.data_sets import MINUTES

TITLE = "Rest and activity"
ORDER = 30

_DAYS = 28
_SILENT_DAYS = 7
"""So much is drawn of a silence that would fill the chart."""
_BINS = 96


def content(page: Page) -> dict[str, Any] | None:
    stored = page.study.stored(MINUTES, page.person)
    names = [name for name in stored.names() if name <= str(page.last_day)]
    if not names:
        return None
    recorded = pd.date_range(names[0], names[-1]).date[-_DAYS:]
    days = list(pd.date_range(recorded[0], page.last_day or recorded[-1]).date)
    days = days[-_DAYS:] if days[-_DAYS:][0] < recorded[-1] else days[: len(recorded) + _SILENT_DAYS]
    movement, units = np.full((len(days), _BINS), np.nan), np.full(len(days), "", object)
    for row, day in enumerate(days):
        if str(day) in names:
            clock, values, units[row] = read_movement(stored, str(day))
            movement[row] = _binned(clock, values)
    if not np.isfinite(movement).any():
        return None
    return {"figure": _figure(days, movement, units)}


def _binned(clock: np.ndarray, values: np.ndarray) -> np.ndarray:
    bins = clock[known := np.isfinite(values)].astype(int) * _BINS // 1440
    counts = np.bincount(bins, minlength=_BINS)
    return np.bincount(bins, values[known], _BINS) / np.where(counts, counts, np.nan)


def _figure(days: list[date], movement: np.ndarray, units: np.ndarray) -> dict[str, Any]:
    """Devices with different units share no scale, so each then has its own peak."""
    seen = units[np.isfinite(movement).any(axis=1)]
    peaks = {unit: np.nanpercentile(movement[units == unit], 98) or 1 for unit in seen}
    unit, peak = (seen[0], peaks[seen[0]]) if len(peaks) == 1 and seen[0] else ("% of the device's peak", 100)
    key = {
        "title": {"text": unit, "side": "right"},
        "tickvals": [0, 0.5, 1],
        "ticktext": [f"{float(f'{peak * share:.2g}'):,g}" for share in (0, 0.25, 1)],
        "thickness": 10,
        "outlinewidth": 0,
    }
    hours = 24 / _BINS
    shades = np.sqrt(np.clip(movement / [[peaks.get(one, 1)] for one in units], 0, 1)).round(2)
    shading = {"type": "heatmap", "z": shades, "x0": hours / 2, "dx": hours, "zmin": 0, "zmax": 1, "ygap": 2}
    colours = {"colorscale": [[0, "#f1f7f5"], [0.7, ACCENT], [1, "#0d3634"]], "colorbar": key}
    rows, edges = np.nonzero(np.diff(np.isnan(movement), prepend=False, append=False))
    breaks = np.arange(2, len(rows), 2)
    gaps = {"x": np.insert(edges * hours, breaks, np.nan), "y": np.insert(rows.astype(float), breaks, np.nan)}
    traces: list[dict[str, Any]] = [
        shading | colours | {"hoverinfo": "skip"},
        gaps | {"mode": "lines", "line": {"color": MUTED, "width": 1, "dash": "dot"}, "hoverinfo": "skip"},
    ]
    return figure(traces, height=max(50 + 14 * len(days), 190), xaxis=CLOCK_AXIS, yaxis=day_rows(days, every=2))
