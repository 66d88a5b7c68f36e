"""The wellness score over time, and the days that stood out."""

from typing import Any

from daywell.delivery.report.charts import ACCENT, ALERT, MUTED, WATCH, day_axis, figure
from daywell.delivery.report.page import Page
from daywell.delivery.report.standing import filled, shown_statuses
from daywell.delivery.report.wording import VERDICTS

TITLE = "Score over time"
ORDER = 10

_DAYS = 180
_LISTED_DAYS = 28
_UNSCORED = -14
"""Days with no score get a lane of their own under the scale, where they cannot pass for good ones."""
_MARKERS = {
    "usual": {"symbol": "circle", "size": 5, "color": ACCENT},
    "partial": {"symbol": "square-open", "size": 7, "color": WATCH},
    "watch": {"symbol": "diamond", "size": 9, "color": WATCH},
    "alert": {"symbol": "triangle-up", "size": 12, "color": ALERT},
    "learning": {"symbol": "circle-open", "size": 6, "color": "#44609c"},
    "no_data": {"symbol": "x-thin", "size": 6, "line": {"width": 1.5, "color": MUTED}},
}


def content(page: Page) -> dict[str, Any] | None:
    rows = filled(page.table("wellness"))
    if rows.empty:
        return None
    columns = {name: column.to_numpy()[-_DAYS:] for name, column in rows.items()}
    day, status, score = columns["day"], shown_statuses(rows)[-_DAYS:], columns["score"]
    line = {"x": day, "y": score, "mode": "lines", "line": {"color": "#9cc3be", "width": 1.5}}
    traces = [line | {"hoverinfo": "skip", "showlegend": False}]
    for name, marker in _MARKERS.items():
        if (own := status == name).any():
            scored = name not in ("learning", "no_data")
            traces.append(
                {
                    "x": day[own],
                    "y": score[own] if scored else [_UNSCORED] * own.sum(),
                    "mode": "markers",
                    "marker": marker,
                    "name": VERDICTS[name].name,
                    "hovertemplate": f"%{{x}}: {'%{y:.0f}, ' * scored}{VERDICTS[name].name.lower()}<extra></extra>",
                }
            )
    ticks = {
        "tickvals": [_UNSCORED, 0, 50, 100],
        "ticktext": ["none", "0", "50", "100"],
        "range": [-22, 106],
        "title": {"text": "score, of 100"},
    }
    notable = [row for row in range(len(day))[-_LISTED_DAYS:] if status[row] in ("alert", "watch")]
    return {
        "figure": figure(traces, height=260, showlegend=True, xaxis=day_axis(day[0], day[-1]), yaxis=ticks),
        "listed_days": _LISTED_DAYS,
        "notable": [{name: column.item(row) for name, column in columns.items()} for row in reversed(notable)],
    }
