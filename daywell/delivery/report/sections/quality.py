"""How much data there is, and what the validation gate made of each file."""

from typing import Any

from daywell.delivery.report.page import Page

TITLE = "Data quality"
ORDER = 80

_DAYS = 28
_MOST_FILES = 50


def content(page: Page) -> dict[str, Any] | None:
    files: list[dict[str, Any]] = [file | {"reason": file["reason"] or ""} for file in page.records("validation")]
    sensors: dict[str, dict[str, int]] = {}
    for file in files:
        tally = sensors.setdefault(file["sensor"], dict.fromkeys(("accepted", "repaired", "rejected", "rows"), 0))
        tally[file["status"]] += 1
        tally["rows"] += file["rows"] if file["status"] != "rejected" else 0
    flawed = [file for status in ("rejected", "repaired") for file in reversed(files) if file["status"] == status]
    statuses = page.table("wellness").status.tolist()[-_DAYS:]
    return {
        "days": len(statuses),
        "days_with_data": len(statuses) - statuses.count("no_data"),
        "sensors": sensors,
        "devices": [
            row | {"last_heard": row["last_heard"].tz_convert(page.timezone)} for row in page.records("devices")
        ],
        "flawed": flawed[:_MOST_FILES],
        "more": len(flawed[_MOST_FILES:]),
    }
