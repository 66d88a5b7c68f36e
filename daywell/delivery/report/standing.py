"""How a person stands on their latest day: their line on the first page, and the head of their own."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
from pydantic import BaseModel

from daywell.core.clock import day_start
from daywell.delivery.report.page import Page
from daywell.delivery.report.wording import short_day
from daywell.storage.data_sets import FIRINGS

STRIP_DAYS = 14
EVENT_DAYS = 2
"""An event keeps a person on top for its own day and the next, whether or not it has been seen."""
OPEN_DAYS = 14
"""An alert or a fall that nobody has seen keeps them there for so long. An urgent alert does for good."""
_BEFORE_SILENCE = timedelta(3)


class Event(BaseModel):
    time: datetime
    event: str
    detail: str

    @property
    def emergency(self) -> bool:
        return self.event != "routine_missed"


class Alert(BaseModel):
    day: date
    reasons: str
    urgent: bool


class Standing(BaseModel):
    person: str
    name: str = ""
    contact: str = ""
    day: date | None = None
    status: str = "no_data"
    urgent: bool = False
    gap: str = ""
    score: float | None = None
    reasons: str = ""
    strip: list[str] = []
    """The statuses of the latest days, oldest first."""
    last_judged: date | None = None
    last_heard: dict[str, datetime] = {}
    """Of each sensor, in the person's own time."""
    events: list[Event] = []
    """Falls and stillness first, and then the newest."""
    open_since: date | None = None
    """The first alert that nobody has seen."""
    earlier_alert: Alert | None = None
    """One before the latest day that is still open, or that silence has followed."""
    pressing: bool = False
    """Whether that alert still needs a look."""
    latest_note: str = ""
    rejected_files: int = 0
    damage: str = ""
    """Why their stored results cannot be read."""
    problems: list[str] = []
    """With their notes or their profile, or with a file where none could be used."""


def standing(page: Page) -> Standing:
    care, rejected = page.care, [file for file in page.records("validation") if file["status"] == "rejected"]
    found = Standing(
        person=page.person,
        name=care.profile.name,
        contact=care.profile.contact,
        problems=care.problems,
        rejected_files=len(rejected),
        last_heard={
            device["sensor"]: device["last_heard"].floor("s").tz_convert(page.timezone).to_pydatetime()
            for device in page.records("devices")
        },
    )
    if page.last_day is None:
        found.problems = [*(f"{file['file']}: {file['reason'] or ''}" for file in rejected[-1:]), *care.problems]
        found.events = by_urgency(events_since(page, date.min))
        return found
    days, today, seen = filled(page.table("wellness")), page.last_day, care.seen_through
    day, status = days["day"].to_numpy(), days["status"].to_numpy()
    score, reasons, urgent, gap = (days[name].array for name in ("score", "reasons", "urgent", "gap"))
    found.day, found.status, found.strip = today, status[-1], shown_statuses(days).tolist()[-STRIP_DAYS:]
    found.score = float(score[-1]) if score[-1] >= 0 else None
    found.reasons, found.urgent, found.gap = reasons[-1], bool(urgent[-1]), gap[-1]
    found.last_judged = max(day[status != "no_data"], default=None)
    if recent := [note for note in care.notes if (today - note.end).days < OPEN_DAYS]:
        note = recent[-1]
        found.latest_note = f"{note.kind.replace('_', ' ')}{': ' * bool(note.text)}{note.text}"
        found.latest_note += f" ({note.by})" * bool(note.by)
        first = f"{short_day(note.start)} to " * (note.start < note.end)
        found.latest_note += f", {'up to ' if note.kind == 'seen' else first}{short_day(note.end)}"

    # Having seen an alert says nothing of the silence that came after it.
    heard = found.last_judged or day[0]
    silent = found.status == "no_data" and found.gap != "away" and seen <= heard
    worrying = heard - _BEFORE_SILENCE if silent else date.max

    def stands(since: date) -> bool:
        return since >= worrying or (since > seen and (today - since).days < OPEN_DAYS)

    found.events = by_urgency(
        [
            event
            for event in events_since(page, min(worrying, today - timedelta(OPEN_DAYS)))
            if (today - event.time.date()).days < EVENT_DAYS or (event.emergency and stands(event.time.date()))
        ]
    )
    alerts = np.flatnonzero(status == "alert")
    found.open_since = min((one for one in day[alerts] if one > seen), default=None)
    earlier = [row for row in alerts if day[row] < today and (day[row] > seen or day[row] >= worrying)]
    earlier = [row for row in earlier if urgent[row]] or earlier
    if earlier and (found.status != "alert" or (urgent[earlier[-1]] and not found.urgent)):
        row = earlier[-1]
        found.earlier_alert = Alert(day=day[row], reasons=reasons[row], urgent=bool(urgent[row]))
        found.pressing = found.earlier_alert.urgent or stands(found.earlier_alert.day)
    return found


def filled(days: pd.DataFrame) -> pd.DataFrame:
    """Rows of ``wellness``. Those that an earlier release stored lack some columns."""
    if days["urgent"].dtype == bool and not (days["reasons"].hasnans or days["gap"].hasnans):
        return days
    return days.fillna({"reasons": "", "gap": ""}).assign(urgent=days.urgent.eq(True))


def shown_statuses(days: pd.DataFrame) -> np.ndarray:
    """Of ``filled`` rows. A day that was partly seen never looks like a usual one."""
    status = days["status"].to_numpy()
    return np.where((status == "usual") & (days["gap"].to_numpy() != ""), "partial", status)


def events_since(page: Page, first: date) -> list[Event]:
    """Newest first, in the person's own time. In an outage, or while they are away, only a fall counts."""
    rows = page.table("events")
    if rows.empty:
        return []
    days = page.table("wellness")
    unseen = set(days.day[days.gap.isin(["outage", "away"])])
    returns = {day + timedelta(1) for day in days.day[days.gap == "outage"]} - unseen
    times = rows.time.dt.floor("s").dt.tz_convert(page.timezone)
    return [
        Event(time=time.to_pydatetime(), event=event, detail=detail)
        for time, event, detail in zip(times, rows.event, rows.detail.fillna(""), strict=True)
        if time.date() >= first and (event == "fall" or time.date() not in unseen)
        if not (event == "routine_missed" and time.date() in returns and _before_the_feed(page, time))
    ][::-1]


def _before_the_feed(page: Page, time: pd.Timestamp) -> bool:
    """Whether the home's first firing of that day came later. A feed comes back in the course of a day."""
    firings, day = page.study.stored(FIRINGS, page.person), time.date()
    starts = firings.read(str(day)).start if firings.header(str(day)) else pd.Series(dtype=int)
    return bool(starts[starts >= day_start(day, page.timezone)].min() > time.value)


def by_urgency(events: list[Event]) -> list[Event]:
    return sorted(events, key=lambda event: (event.event != "fall", not event.emergency))
