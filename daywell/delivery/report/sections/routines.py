"""The steps of the person's routines, day by day."""

from datetime import timedelta
from typing import Any

from daywell.delivery.report.page import Page

TITLE = "Routines"
ORDER = 47

_DAYS = 7
_BADGES = {"done": "usual", "cut_short": "watch", "missed": "alert", "away": "no_data", "no_data": "no_data"}


def content(page: Page) -> dict[str, Any] | None:
    rows = page.table("routines")
    if rows.empty:
        return None
    last = page.last_day or rows.day.max()
    days = [last - timedelta(back) for back in range(min(_DAYS, (last - rows.day.min()).days + 1))]
    routines = [
        {
            "name": name,
            "window": own.window.iloc[-1],
            "steps": {step: dict(zip(one.day, one.status, strict=True)) for step, one in own.groupby("step")},
        }
        for name, own in rows[rows.day.isin(days)].groupby("routine")
    ]
    learnt = not page.study.params.scenario(page.person).routines
    return {"routines": routines, "days": days, "badges": _BADGES, "learnt": learnt}
