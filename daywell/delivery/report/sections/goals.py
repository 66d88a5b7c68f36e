"""The goals of the person's scenario, day by day."""

from datetime import timedelta
from typing import Any

from daywell.delivery.report.page import Page

TITLE = "Goals"
ORDER = 45

_DAYS = 7


def content(page: Page) -> dict[str, Any] | None:
    rows = page.table("goals")
    if rows.empty:
        return None
    last = page.last_day or rows.day.max()
    days = [last - timedelta(back) for back in range(min(_DAYS, (last - rows.day.min()).days + 1))]
    goals = []
    for (context, activity), own in rows.groupby(["context", "activity"]):
        judged = own[(own.status != "no_data") & own.day.isin(days)].set_index("day")
        goals.append(
            {
                "context": context,
                "activity": activity,
                "minutes": own.goal_minutes.iloc[-1],
                "days": judged[["status", "minutes"]].to_dict("index"),
                "met": int((judged.status == "met").sum()),
            }
        )
    return {"goals": goals, "days": days}
