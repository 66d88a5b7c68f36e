"""Sends the night's news: each alert, silence and event once to each address."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime
from zoneinfo import ZoneInfo

from daywell.core.files import digest
from daywell.delivery.notifications import VARIABLE, DeliveryError, addresses, send
from daywell.delivery.notifications.ledger import Entry, Ledger
from daywell.delivery.notifications.notices import Notice, event_notices, wellness_notices
from daywell.study import Study

_PATIENCE = 3
"""After this many failures in a row an address is left until the next run: each can take seconds."""


@dataclass
class Deliveries:
    sent: int = 0
    problems: list[str] = field(default_factory=list)
    """One line for each address that failed."""


def send_notifications(study: Study, today: date | None = None) -> Deliveries:
    """One message for each person with news. What an address did not take is sent again by the next run."""
    to, outcome = addresses(), Deliveries()
    failures: Counter[str] = Counter()
    problems: dict[str, str] = {}
    for person in study.people() if to else []:
        ledger = Ledger(study, person)
        if not (owed := _owed(study, person, ledger, today)):
            continue
        ledger.save()
        for address in to:
            news = [(notice, entry) for notice, entry in owed if digest(address) not in entry.reached]
            if not news or failures[address] >= _PATIENCE:
                continue
            try:
                outcome.sent += send(*_message(study, person, [notice for notice, _ in news]), to=[address])
            except DeliveryError as error:
                failures[address] += 1
                problems[address] = f"{VARIABLE}: {error} The next run will send it again."
                continue
            failures[address] = 0
            for _, entry in news:
                entry.reached.append(digest(address))
            ledger.save()
        for _, entry in owed:
            entry.owed = any(digest(address) not in entry.reached for address in to)
        ledger.save()
    outcome.problems = list(problems.values())
    return outcome


def _owed(study: Study, person: str, ledger: Ledger, today: date | None) -> list[tuple[Notice, Entry]]:
    """What is recent and new, and what an earlier run failed to deliver, however old it has grown."""
    params, timezone = study.params.notifications, study.timezone(person)
    today = today or datetime.now(ZoneInfo(timezone)).date()
    notices = [
        *event_notices(study.table("events", person), timezone),
        *wellness_notices(study.table("wellness", person), silent_days=params.silent_days),
    ]
    owed = []
    for notice in notices:
        entry = ledger.find(notice)
        if entry is None and (today - notice.day).days <= params.max_age_days:
            entry = ledger.add(notice)
        if entry is not None and entry.owed:
            owed.append((notice, entry))
    return owed


def _message(study: Study, person: str, notices: list[Notice]) -> tuple[str, str]:
    headlines = ", ".join(dict.fromkeys(notice.headline for notice in notices))
    source = "daywell (simulated data)" if study.params.simulated else "daywell"
    return f"{source}: {person}: {headlines}", "\n".join(notice.text for notice in notices)
