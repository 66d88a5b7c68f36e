"""The sensors that each context can do without, and what switching them off would gain."""

from typing import Any

from daywell.delivery.report.page import Page

TITLE = "Sensors by context"
ORDER = 71


def content(page: Page) -> dict[str, Any] | None:
    rows = page.table("sensor_policy")
    if rows.empty:
        return None
    contexts = [
        {
            "name": name,
            "on": list(own.sensor[own.needed]),
            "off": list(own.sensor[~own.needed]),
            "share": own.time_share.iloc[0],
            "loss": own.accuracy_loss.iloc[0],
        }
        for name, own in rows.groupby("context")
    ]
    return {"contexts": contexts, "gain": rows.battery_gain.iloc[0]}
