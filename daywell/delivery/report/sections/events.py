"""Falls, long stillness and missed routines."""

from datetime import date
from typing import Any

from daywell.delivery.report.page import Page
from daywell.delivery.report.standing import by_urgency, events_since

TITLE = "Events"
ORDER = 15

_MOST = 20


def content(page: Page) -> dict[str, Any] | None:
    events = by_urgency(events_since(page, date.min))
    return {"events": events[:_MOST], "more": len(events[_MOST:])} if events else None
