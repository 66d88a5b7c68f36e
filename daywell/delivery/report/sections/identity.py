"""Which voice and footsteps recordings were taken for the person's, and what a verifier still needs."""

from typing import Any

import pandas as pd

from daywell.delivery.report.charts import MUTED, PALETTE, day_axis, figure
from daywell.delivery.report.page import Page
from daywell.recognition.identity.steps.sounds import sound_sensors
from daywell.storage.data_sets import (
    ENROLMENT_NEEDS,
)

TITLE = "Voice and footsteps"
ORDER = 55

_MOST_POINTS = 400
_MOST_REASONS = 5
_OUTCOMES = {
    "Accepted": ("circle", PALETTE[0]),
    "Near miss": ("diamond", PALETTE[1]),
    "Someone else": ("x-thin-open", MUTED),
}


def content(page: Page) -> dict[str, Any] | None:
    study = page.study
    own = {name: one for name, one in sound_sensors(study.params).items() if (study.raw / page.person / name).is_dir()}
    sensors = [_sensor(page, name, sensor.family) for name, sensor in own.items()]
    return {"sensors": sensors} if sensors else None


def _sensor(page: Page, sensor: str, family: str) -> dict[str, Any]:
    rows = page.table("identity")
    rows = rows[rows.sensor == sensor]
    judged, unjudged = rows[rows.score.notna()], rows[rows.score.isna()]
    outcome = pd.Series("Someone else", judged.index).mask(judged.near_miss.astype(bool), "Near miss")
    judged = judged.assign(outcome=outcome.mask(judged.accepted.astype(bool), "Accepted"))
    champion = page.study.model_store(page.person, family).champion
    needs = page.study.stored(ENROLMENT_NEEDS, page.person)
    need = needs.read(family).reason[0] if needs.header(family) else None
    return {
        "name": sensor,
        "need": need,
        "card": champion and champion.card,
        "counts": {name: int((judged.outcome == name).sum()) for name in _OUTCOMES} | {"No verdict": len(unjudged)},
        "unjudged": unjudged[unjudged.reason != need].tail(_MOST_REASONS).to_dict("records"),
        "scores": _scores(judged.dropna(subset="time").sort_values("time").tail(_MOST_POINTS), page.timezone),
    }


def _scores(rows: pd.DataFrame, timezone: str) -> dict[str, Any] | None:
    if rows.empty:
        return None
    times = rows.time.dt.tz_convert(timezone)
    rows, days = (
        rows.assign(time=times.dt.strftime("%Y-%m-%d %H:%M:%S")),
        day_axis(times.min().date(), times.max().date()),
    )
    line = {"dash": "dot", "color": MUTED, "width": 1, "shape": "hv"}
    traces = [{"x": rows.time, "y": rows.threshold, "name": "Threshold", "mode": "lines", "line": line}]
    for name, (symbol, colour) in _OUTCOMES.items():
        own, marker = rows[rows.outcome == name], {"symbol": symbol, "color": colour, "size": 7}
        traces.append({"x": own.time, "y": own.score, "name": name, "mode": "markers", "marker": marker})
    return figure(traces, showlegend=True, xaxis=days, yaxis={"title": {"text": "Likeness to the person"}})
