"""The latest force-plate trial: its sway path, and its spectrum against the person's earlier trials."""

from typing import Any

import numpy as np
import pandas as pd

from daywell.delivery.report.charts import ACCENT, BAND, INK, MUTED, figure
from daywell.delivery.report.page import Page
from daywell.measures.balance.columns import BIN_HZ, BINS, spectrum_columns
from daywell.storage.data_sets import SWAY_PATHS, UNDATED

TITLE = "Balance"
ORDER = 56

_MOST_EARLIER = 30
_MEASURES = {
    "sway_area_cm2": "Sway area (cm²)",
    "velocity_cm_s": "Velocity (cm/s)",
    "mean_frequency_hz": "Mean frequency (Hz)",
}


def content(page: Page) -> dict[str, Any] | None:
    if (trials := page.table("balance")).empty:
        return None
    trials = trials.dropna(subset="sway_area_cm2").sort_values(["time", "file"], na_position="first")
    if trials.empty:
        return None
    latest, earlier = trials.iloc[-1], trials.iloc[:-1].tail(_MOST_EARLIER)
    day = None if pd.isna(latest.time) else latest.time.tz_convert(page.timezone).date()
    paths = page.study.stored(SWAY_PATHS, page.person).read(str(day or UNDATED))
    return {
        "file": latest.file,
        "day": day,
        "earlier": len(earlier),
        "measures": [
            {"name": name, "latest": latest[column], "low": earlier[column].min(), "high": earlier[column].max()}
            for column, name in _MEASURES.items()
        ],
        "path": _path(paths[paths.file == latest.file].iloc[0]),
        "spectra": {axis: _spectrum(trials.tail(len(earlier) + 1)[spectrum_columns(axis)]) for axis in "xy"},
    }


def _path(trial: pd.Series) -> dict[str, Any]:
    lines = {
        "path": ("Path", {"color": ACCENT, "width": 1}),
        "ellipse": ("95% ellipse", {"color": INK, "dash": "dash"}),
    }
    traces = [
        {
            "x": trial[f"{key}_x"],
            "y": trial[f"{key}_y"],
            "name": name,
            "mode": "lines",
            "line": line,
            "hoverinfo": "skip",
        }
        for key, (name, line) in lines.items()
    ]
    axes = {"xaxis": {"title": {"text": "x (cm)"}}, "yaxis": {"title": {"text": "y (cm)"}, "scaleanchor": "x"}}
    return figure(traces, height=300, showlegend=True, **axes)


def _spectrum(bins: pd.DataFrame) -> dict[str, Any]:
    """The last row of ``bins`` against the range and the median of the rows before it."""
    earlier, line = bins.iloc[:-1], {"x": (np.arange(BINS) + 0.5) * BIN_HZ, "mode": "lines"}
    edge, traces = line | {"line": {"width": 0}, "hoverinfo": "skip"}, []
    if len(earlier):
        traces += [
            edge | {"y": earlier.min(), "showlegend": False},
            edge | {"y": earlier.max(), "name": "Earlier: range", "fill": "tonexty", "fillcolor": BAND},
            line | {"y": earlier.median(), "name": "Median", "line": {"color": MUTED, "dash": "dot"}},
        ]
    traces.append(line | {"y": bins.iloc[-1], "name": "Latest", "mode": "lines+markers", "line": {"color": ACCENT}})
    yaxis = {"type": "log", "dtick": 1, "exponentformat": "power", "title": {"text": "cm·√Hz"}}
    return figure(traces, height=300, showlegend=True, xaxis={"title": {"text": "Frequency (Hz)"}}, yaxis=yaxis)
