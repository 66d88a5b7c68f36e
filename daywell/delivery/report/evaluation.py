"""The page of ``daywell evaluate``: episodes caught against alerts on well days."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from daywell.core.files import write_text
from daywell.delivery.report.charts import ACCENT, MUTED, WATCH, figure
from daywell.delivery.report.rendering import render
from daywell.delivery.report.steps import write_assets
from daywell.delivery.report.wording import number
from daywell.study import Study
from daywell.wellness.evaluation import Outcome

HEADINGS = ("monitor", "alert rate", "caught", "by chance", "false alerts", "of well days", "days of warning")


def cells(one: Outcome) -> tuple[str, ...]:
    return (
        one.name,
        number(one.alert_rate, "g"),
        f"{one.caught} of {one.episodes}",
        number(one.chance and one.chance * one.episodes, ".1f"),
        number(one.false_alerts),
        number(one.alert_share, ".1%"),
        number(one.days_of_warning, "g"),
    )


def write_evaluation(study: Study, monitors: Sequence[Outcome], curve: Sequence[Outcome]) -> Path:
    def points(name: str, outcomes: Sequence[Outcome], **style: Any) -> dict[str, Any]:
        shares = {"x": [one.alert_share for one in outcomes], "y": [one.caught / one.episodes for one in outcomes]}
        return {"name": name, **shares, **style}

    ordered = sorted(curve, key=lambda one: (one.alert_share or 0, one.caught))  # A higher rate can alert less.
    rates = {"text": [number(one.alert_rate, "g") for one in ordered], "textposition": "bottom right"}
    chance = {"y": [one.chance for one in ordered], "mode": "lines", "line": {"color": MUTED, "dash": "dot"}}
    traces = [
        points("daywell, by alert rate", ordered, mode="lines+markers+text", line={"color": ACCENT}, **rates),
        points("NightSignal's rule", monitors[1:], mode="markers", marker={"color": WATCH, "symbol": "x", "size": 11}),
        points("chance", ordered, **chance),
    ]
    axes: dict[str, Any] = {
        "xaxis": {"title": {"text": "well days with an alert"}, "tickformat": ".1%", "rangemode": "tozero"},
        "yaxis": {"title": {"text": "episodes caught"}, "tickformat": ".0%", "range": [0, 1.03]},
    }
    text = render(
        "evaluation.html",
        figure=figure(traces, height=380, showlegend=True, **axes),
        headings=HEADINGS,
        rows=list(map(cells, [*curve, *monitors[1:]])),
        simulated=study.params.simulated,
    )
    write_assets(study)
    write_text(study.reports / "evaluation.html", text)
    return study.reports / "evaluation.html"
