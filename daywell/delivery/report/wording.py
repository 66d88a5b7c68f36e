"""The words for statuses, events, days and numbers, shared by the pages and the notifications."""

import re
from datetime import date
from math import isfinite
from typing import Any, NamedTuple


class Status(NamedTuple):
    name: str
    mark: str
    """A shape, so that nothing rests on colour."""
    meaning: str


STATUSES = {
    "alert": Status("Alert", "▲", "Clearly unlike this person's usual days."),
    "watch": Status("Watch", "◆", "Somewhat unlike this person's usual days."),
    "no_data": Status("No data", "×", "The device was off or not worn, so nothing is known of this day."),
    "learning": Status("Learning", "○", "Too few days so far to know what is usual."),
    "usual": Status("Usual", "●", "Like this person's usual days."),
}

VERDICTS = {
    "urgent": Status("Urgent", "‼", "A reading is past a limit that holds whatever is usual for this person."),
    "event": Status("Event", "!", "A possible fall, long stillness or a missed routine."),
    "open": Status("Not yet seen", "△", "An earlier alert that nobody has noted as seen."),
    **STATUSES,
    "partial": Status("Partly seen", "◐", "Nothing stood out, but something that is usually measured is missing."),
    "outdated": Status("Out of date", "×", "The last run did not bring this person's results up to date."),
    "gone": Status("Folder gone", "×", "This person has a history, but no folder of recordings."),
    "unreadable": Status("Unreadable", "×", "Files came, but none can be used, so nothing is watched."),
    "away": Status("Away", "–", "Noted as away, so no data is expected."),
    "left": Status("Left", "–", "No longer in the study."),
}
"""What the list says of a person: their day's status, unless something else matters more."""

EVENTS = {"fall": "Possible fall", "inactivity": "Unusually long stillness", "routine_missed": "Routine missed"}


def short_day(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def long_day(day: date) -> str:
    return f"{short_day(day)} {day.year}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def words(name: str) -> str:
    """``walking_upstairs`` as ``Walking upstairs``."""
    text = name.replace("_", " ")
    return text[:1].upper() + text[1:]


def natural(name: str) -> list[tuple[str, int]]:
    """Sorts ``p2`` before ``p10``."""
    return [(text.casefold(), int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]{0,18})", name)]


def number(value: Any, form: str = ",.0f") -> str:
    """A dash where the value is missing."""
    return format(value, form) if isinstance(value, int | float) and isfinite(value) else "–"
