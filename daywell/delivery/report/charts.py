"""Charts as Plotly figures, which the browser draws. Plain dictionaries keep a page to milliseconds."""

import html
from collections.abc import Sequence
from datetime import date, timedelta
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from daywell.delivery.report.wording import short_day

INK, MUTED, GRID, BAND = "#1f2d33", "#5a6a71", "#e6eaea", "#dcebe7"
ACCENT, ALERT, WATCH = "#1f6f6b", "#b3261e", "#9a5b00"
PALETTE = ("#1f6f6b", "#d9922e", "#4a6fb5", "#b5567a", "#7a9a3c", "#6b5b95", "#8c6d4f", "#5a6a71")
PATTERNS = ("", "/", ".", "x", "\\", "-", "+", "|")
"""Fills for bars, to go with the palette: nothing rests on colour alone."""

DAY_MS = 86_400_000
CLOCK_AXIS = {
    "range": [0, 24],
    "tickvals": [0, 6, 12, 18, 24],
    "ticktext": ["00:00", "06:00", "12:00", "18:00", "24:00"],
    "tickangle": 0,
}

_AXIS = {"gridcolor": GRID, "linecolor": GRID, "zeroline": False, "automargin": True, "fixedrange": True}
_LAYOUT = {
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": MUTED},
    "margin": {"l": 8, "r": 20, "t": 8, "b": 8},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "colorway": PALETTE,
    "showlegend": False,
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False},
    "hoverlabel": {"namelength": -1, "bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def figure(traces: Sequence[dict[str, Any]], *, height: int = 240, **layout: Any) -> dict[str, Any]:
    """A figure in the report's style, for the ``chart`` macro. Arrays, dates and NaN may stand anywhere.

    Plotly reads tags in its text, so every string is escaped but a ``hovertemplate``: put no user's text in one.
    """
    merged: dict[str, Any] = {**_LAYOUT, "height": height}
    for name, value in layout.items():
        merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
    return _plain({"data": traces, "layout": merged})


def day_axis(first: date, last: date) -> dict[str, Any]:
    """A calendar axis with at most four ticks, counted back from the last day."""
    step = (last - first).days // 4 + 1
    return {
        "type": "date",
        "range": [first - timedelta(days=1), last + timedelta(days=1)],
        "tickvals": [last - timedelta(days=back) for back in range(0, (last - first).days + 1, step)],
        "tickformat": "%-d %b",
        "hoverformat": "%a %-d %b",
        "tickangle": 0,
        "ticklabeloverflow": "allow",
        "showgrid": False,
    }


def day_rows(days: Sequence[date], *, every: int = 1) -> dict[str, Any]:
    """An axis with a row for each day, from 0 at the top. The last day always has its name."""
    rows = range(len(days) - 1, -1, -every)
    names = [short_day(days[row]) for row in rows]
    return {"range": [len(days) - 0.5, -0.5], "tickvals": rows, "ticktext": names, "showgrid": False}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float):
        return float(f"{value:.6g}") if isfinite(value) else None
    if isinstance(value, str):
        return html.escape(value, quote=False)
    if isinstance(value, dict):
        return {name: item if name == "hovertemplate" else _plain(item) for name, item in value.items()}
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        return _plain(value.tolist())
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
