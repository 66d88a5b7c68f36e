"""Sends the night's news: each spell, silence and event once to each recipient."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from daywell.core.files import digest
from daywell.delivery.notifications.ledger import Entry, Ledger
from daywell.delivery.notifications.notices import (
    STATES,
    Notice,
    event_notices,
    outage_notices,
    state_notice,
    wellness_notices,
)
from daywell.delivery.notifications.sending import VARIABLE, DeliveryError, addresses, recipients, send
from daywell.delivery.report.overview import DAMAGE, gone
from daywell.delivery.report.page import Page
from daywell.delivery.report.standing import events_since, filled
from daywell.delivery.report.wording import count, natural
from daywell.study import Study

_PATIENCE = 3
"""After this many failures in a row a recipient is left until the next run: each can take seconds."""
_FIRST = ("urgent", "fall", "inactivity", "outage", "alert")


@dataclass
class Deliveries:
    sent: int = 0
    problems: list[str] = field(default_factory=list)
    """One line for each kind of failure."""


class _News(NamedTuple):
    person: str
    """Empty where it is about the whole study."""
    ledger: Ledger
    notice: Notice
    entry: Entry

    @property
    def rank(self) -> int:
        kind = self.notice.subject.partition(" ")[0]
        return (*_FIRST, kind).index(kind)


def send_notifications(study: Study, today: date | None = None) -> Deliveries:
    """One message for each person with news, or one digest. What a recipient did not take is sent by the next run."""
    # The ledger knows a recipient by its own URL, or, from an earlier release, by the whole address.
    to = {one: {digest(one), digest(address)} for address in addresses() for one in recipients(address)}
    outcome, owed = Deliveries(), sorted(_owed(study, today) if to else [], key=lambda news: news.rank)
    for recipient, names in to.items():
        messages: dict[str, list[_News]] = {}
        for news in owed:
            if names.isdisjoint(news.entry.reached):
                messages.setdefault("" if study.params.notifications.digest else news.person, []).append(news)
        failures = 0
        for message in messages.values():
            try:
                outcome.sent += send(*_message(study, message), to=[recipient])
            except DeliveryError as error:
                outcome.problems.append(f"{VARIABLE}: {error} The next run will send it again.")
                if (failures := failures + 1) >= _PATIENCE:
                    break
                continue
            failures = 0
            for news in message:
                news.entry.reached.append(digest(recipient))
                news.entry.owed = any(own.isdisjoint(news.entry.reached) for own in to.values())
                news.ledger.save()
    for news in owed:
        news.entry.owed = any(names.isdisjoint(news.entry.reached) for names in to.values())
        news.ledger.save()
    outcome.problems = list(dict.fromkeys(outcome.problems))
    return outcome


def _owed(study: Study, today: date | None) -> Iterator[_News]:
    """What is recent and new, and what an earlier run failed to deliver, however old it has grown."""
    params, absent, outage = study.params.notifications, gone(study), Counter[date]()
    for person in [*sorted([*study.people(), *absent], key=natural), ""]:
        now = today or datetime.now(ZoneInfo(study.timezone(person))).date()
        if not person:
            notices = list(outage_notices(outage, silent_days=params.silent_days))
        elif person in absent:
            notices = [state_notice("gone", now, f"The folder data/raw/{person} is gone, so nothing is watched.")]
        else:
            notices = _about(Page(study, person), now, outage)
        ledger, found = Ledger(study, person), []
        ledger.drop(STATES.keys() - {notice.subject for notice in notices})
        for notice in notices:
            entry = ledger.find(notice)
            if entry is None and (now - notice.day).days <= params.max_age_days:
                entry = ledger.add(notice)
            if entry is not None and entry.owed:
                found.append(_News(person, ledger, notice, entry))
        ledger.save()
        yield from found


def _about(page: Page, today: date, outage: Counter[date]) -> list[Notice]:
    """Also counts the person's days of an outage."""
    params = page.study.params
    try:
        days, files, events = filled(page.table("wellness")), page.table("validation"), events_since(page, date.min)
    except DAMAGE:
        return [state_notice("unreadable", today, "The stored results are damaged, so nothing is known.")]
    outage.update(days.day[days.gap == "outage"])
    notices = [*event_notices(events[::-1]), *wellness_notices(days, silent_days=params.notifications.silent_days)]
    rejected = files[files.status == "rejected"]
    if days.empty and len(rejected) and not params.person(page.person).until:
        text = f"Nothing can be scored. {rejected.file.iloc[-1]} was set aside: {rejected.reason.iloc[-1]}"
        notices.append(state_notice("unreadable", today, text))
    if page.care.problems:
        notices.append(state_notice("notes", today, page.care.problems[0]))
    return notices


def _message(study: Study, message: list[_News]) -> tuple[str, str]:
    headlines = ", ".join(dict.fromkeys(news.notice.headline for news in message))
    source = "daywell (simulated data)" if study.params.simulated else "daywell"
    people = list(dict.fromkeys(news.person for news in message))
    told = list(dict.fromkeys((news.person, news.notice.text) for news in message))  # A day can pass two limits.
    if len(people) == 1 and not study.params.notifications.digest:
        return ": ".join(filter(None, [source, people[0], headlines])), "\n".join(text for _, text in told)
    lines = [f"{person or 'Everyone'}: {text}" for person in people for whose, text in told if whose == person]
    return f"{source}: {count(len(lines), 'item')}: {headlines}", "\n".join(lines)
