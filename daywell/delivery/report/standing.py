"""How a person stands on their latest day: their line on the first page, and the head of their own."""

from datetime import date, datetime, timedelta

from pydantic import BaseModel

from daywell.delivery.report.page import Page

STRIP_DAYS = 14
EVENT_DAYS = 2
"""An event keeps a person on top for its own day and the next."""


class Event(BaseModel):
    time: datetime
    event: str
    detail: str


class Standing(BaseModel):
    person: str
    day: date | None = None
    status: str = "no_data"
    score: float | None = None
    reasons: str = ""
    strip: list[str] = []
    """The statuses of the latest days, oldest first."""
    last_heard: date | None = None
    events: list[Event] = []
    rejected_files: int = 0


def standing(page: Page) -> Standing:
    found = Standing(person=page.person, rejected_files=int((page.table("validation").status == "rejected").sum()))
    if page.last_day is None:
        return found
    days = page.table("wellness")
    latest, heard = days.tail(1).to_dict("records")[0], days.day[days.status != "no_data"]
    found.day, found.status, found.strip = page.last_day, latest["status"], days.status.tolist()[-STRIP_DAYS:]
    found.score = latest["score"] if latest["score"] >= 0 else None
    found.reasons = latest["reasons"] if isinstance(latest["reasons"], str) else ""
    found.last_heard = heard.iloc[-1] if len(heard) else None
    found.events = events_since(page, page.last_day - timedelta(days=EVENT_DAYS - 1))
    return found


def events_since(page: Page, first: date) -> list[Event]:
    """Newest first, in the person's own time."""
    rows = page.table("events")
    if rows.empty:
        return []
    times = rows.time.dt.floor("s").dt.tz_convert(page.timezone)
    return [
        Event(time=time.to_pydatetime(), event=event, detail=detail)
        for time, event, detail in zip(times, rows.event, rows.detail.fillna(""), strict=True)
        if time.date() >= first
    ][::-1]
