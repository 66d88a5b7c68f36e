"""The ``cda`` model's map of the latest day: each window in two dimensions, with outliers marked."""

from typing import Any

import pyarrow.parquet as pq

from daywell.delivery.report.charts import ALERT, PALETTE, figure
from daywell.delivery.report.page import Page
from daywell.storage.data_sets import PREDICTIONS
from daywell.storage.privacy import without_private

TITLE = "Map of movement"
ORDER = 62

_MOST_POINTS = 300
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star")


def content(page: Page) -> dict[str, Any] | None:
    stored = page.study.stored(PREDICTIONS, page.person)
    day = max(stored.names(), default=None)
    if day is None or "map:x" not in pq.read_schema(stored.path(day)).names:
        return None
    rows = stored.read(day, ["start", "end", "activity", "map:x", "map:y", "map:outlier"])
    rows = without_private(page.study, page.person, rows, day)
    outliers = rows[rows["map:outlier"]]
    groups = [
        (
            str(activity),
            own,
            {"color": PALETTE[n % len(PALETTE)], "symbol": _SYMBOLS[n % len(_SYMBOLS)], "opacity": 0.6},
        )
        for n, (activity, own) in enumerate(rows[~rows["map:outlier"]].groupby("activity"))
    ]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name.replace("_", " "),
            "x": shown["map:x"].round(2),
            "y": shown["map:y"].round(2),
            "text": shown.start.dt.tz_convert(page.timezone).dt.strftime("%H:%M:%S"),
            "hoverinfo": "text+name",
            "marker": marker,
        }
        for name, own, marker in [*groups, ("outlier", outliers, {"color": ALERT, "symbol": "x", "size": 8})]
        if len(shown := own[:: 1 + len(own) // _MOST_POINTS])
    ]
    bare = {"showticklabels": False}
    return {
        "day": day,
        "outliers": len(outliers),
        "windows": len(rows),
        "map": figure(traces, height=320, showlegend=True, xaxis=bare, yaxis=bare),
    }
