"""Taking a note about a person."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from daywell.core.errors import UsageError
from daywell.delivery.audit.runs import last_day_scored
from daywell.storage.notes import CLOSING, Note, add_note, kind_named
from daywell.study import Study


def take_note(
    study: Study, person: str, kind: str, first: date | None = None, last: date | None = None, *, text: str, by: str
) -> Note:
    """A day that is left out is the study's latest, as far as the other day allows."""
    kind = kind_named(kind)
    today, scored = datetime.now(ZoneInfo(study.timezone(person))).date(), study.table("wellness", person).day
    latest = max(filter(None, [last_day_scored(study), *scored.tail(1)]), default=today)
    last = last or max(latest, first or latest)
    if kind in CLOSING and last > max(today, latest):
        raise UsageError(f"{last} has not come yet, and a note of {kind} would close its alerts unseen. Check the day.")
    note = Note(first or min(latest, last), last, kind, text, by)
    add_note(study.raw / person, note)
    return note
