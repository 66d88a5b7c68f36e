"""Whom to tell when a wearer needs help, and where to say they are."""

import logging
import re
from collections.abc import Sequence

from daywell.core.errors import UsageError
from daywell.delivery.notifications.sending import DeliveryError, addresses, recipients, send
from daywell.live.database import Database

_POSITION = re.compile(r"(, )?-?\d+\.\d+, ?-?\d+\.\d+")

_log = logging.getLogger(__name__)


def set_contacts(database: Database, person: str, urls: Sequence[str]) -> None:
    """Apprise URLs, in the order in which they are told. A wrong one is refused now, not found out in a crisis."""
    import apprise

    for number, url in enumerate(urls, 1):
        if not apprise.Apprise().add(url):
            raise UsageError(f"Contact {number} is not an Apprise URL. Check it against Apprise's list of services.")
    with database.transaction() as connection:
        connection.execute("DELETE FROM contacts WHERE person = ?", (person,))
        connection.executemany("INSERT INTO contacts VALUES (?, ?, ?)", [(person, *row) for row in enumerate(urls)])


def own_contacts(database: Database, person: str) -> list[str]:
    return [url for (url,) in database.read("SELECT address FROM contacts WHERE person = ? ORDER BY rank", person)]


def contacts(database: Database, person: str) -> list[str]:
    """Their own, or else the study's addresses."""
    return own_contacts(database, person) or addresses()


def tell(title: str, body: str, to: Sequence[str]) -> bool:
    """Says whether any recipient of these addresses has the message. Each failure is logged."""
    reached = False
    for recipient in dict.fromkeys(one for address in to for one in recipients(address)):
        try:
            reached |= bool(send(title, body, [recipient]))
        except DeliveryError as error:
            _log.error('A recipient was not told "%s". %s', title, error)
    return reached


def last_place(database: Database, person: str) -> tuple[str, float] | None:
    """The place, and when they were last known to be there."""
    rows = database.read("SELECT place, time FROM places WHERE person = ?", person)
    return (rows[0]["place"], rows[0]["time"]) if rows else None


def note_place(database: Database, person: str, place: str, time: float) -> None:
    """Late news does not replace newer. The same place is noted once a minute at most."""
    known = last_place(database, person)
    if known is None or time >= known[1] + (60 if place == known[0] else 0):
        database.write("INSERT OR REPLACE INTO places VALUES (?, ?, ?)", person, place, time)


def forget_position(database: Database, person: str) -> None:
    """Degrees of latitude and longitude go from the last known place. A room's name stays."""
    if known := last_place(database, person):
        if rest := _POSITION.sub("", known[0]):
            database.write("UPDATE places SET place = ? WHERE person = ?", rest, person)
        else:
            database.write("DELETE FROM places WHERE person = ?", person)
