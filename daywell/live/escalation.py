"""Telling contacts, one after another, until one acknowledges."""

import logging
import sqlite3
import time
from datetime import datetime
from zoneinfo import ZoneInfo

from daywell.delivery.notifications import DeliveryError, send
from daywell.live.accounts import new_token, token_hash
from daywell.live.check_ins import OPEN
from daywell.live.contacts import contacts, last_place
from daywell.live.database import Database
from daywell.study import Study

_LINK_LASTS_S = 24 * 3600
_LONGEST_PAUSE_S = 3600
_RETRY_S = 15

_log = logging.getLogger(__name__)


def due_check_ins(database: Database) -> list[int]:
    return [number for (number,) in database.read("SELECT id FROM check_ins WHERE due <= ?", time.time())]


def escalate(study: Study, database: Database, number: int, *, url: str) -> None:
    """Take a due check-in one step on. The step is recorded after it is taken: a crash repeats a message."""
    now = time.time()
    database.write(f"UPDATE check_ins SET state = 'alerting' WHERE id = ? AND due <= ? AND {OPEN}", number, now)
    for check_in in database.read("SELECT * FROM check_ins WHERE id = ? AND due <= ?", number, now):
        if check_in["state"] == "fine":
            _sound_all_clear(database, check_in)
        else:
            pause = _tell_next_contact(study, database, check_in, url)
            # A call for help that came meanwhile has moved ``due``, and is not to wait out the pause.
            database.write(
                "UPDATE check_ins SET attempts = attempts + 1, due = ? WHERE id = ? AND state = 'alerting' AND due = ?",
                *(time.time() + pause, number, check_in["due"]),
            )


def _tell_next_contact(study: Study, database: Database, check_in: sqlite3.Row, url: str) -> float:
    """Gives the seconds until the next is due. After the last it starts over, each time more slowly."""
    person, wait = check_in["person"], study.params.live.acknowledge_within_s
    if not (everyone := contacts(database, person)):
        _log.error("%s may need help and has no contacts. Set some with daywell user contacts.", person)
        return wait
    rounds, rank = divmod(check_in["attempts"], len(everyone))
    last, token = rank == len(everyone) - 1, new_token()
    call = (token_hash(token), check_in["id"], rank, time.time() + _LINK_LASTS_S)
    database.write("INSERT INTO calls (hash, check_in, rank, expires) VALUES (?, ?, ?, ?)", *call)
    title, body = _message(study, database, check_in)
    try:
        send(title, f"{body}\nIf you will see to it, say so here: {url}/#acknowledge={token}", [everyone[rank]])
    except DeliveryError as error:
        _log.error("Contact %d of %s was not told. %s", rank + 1, person, error)
        return min(wait, _RETRY_S) if last and not _told(database, check_in) else wait * last
    database.write("UPDATE calls SET delivered = 1 WHERE hash = ?", call[0])
    full_rounds = (len(_told(database, check_in)) - 1) // len(everyone)
    return max(wait, min(wait * 2 ** min(rounds, full_rounds, 20), _LONGEST_PAUSE_S)) if last else wait


def _message(study: Study, database: Database, check_in: sqlite3.Row) -> tuple[str, str]:
    person = check_in["person"]

    def clock(seconds: float) -> str:
        return f"{datetime.fromtimestamp(seconds, ZoneInfo(study.timezone(person))):%H:%M %Z on %d %B %Y}"

    what = {"fall": "may have fallen at", "inactivity": "has not moved since", "help": "called at"}[check_in["cause"]]
    answer = "They ask for help." if check_in["wants_help"] else "They were asked if all is well, and gave no answer."
    place = last_place(database, person)
    where = f"Last known place: {place[0]}, at {clock(place[1])}." if place else "Their place is not known."
    title = f"{person} asks for help" if check_in["wants_help"] else f"{person} may need help"
    return title, f"{person} {what} {clock(check_in['time'])}. {answer}\n{where}"


def _told(database: Database, check_in: sqlite3.Row) -> list[int]:
    """The rank of the contact of each delivered message."""
    return [
        rank for (rank,) in database.read("SELECT rank FROM calls WHERE check_in = ? AND delivered", check_in["id"])
    ]


def _sound_all_clear(database: Database, check_in: sqlite3.Row) -> None:
    person, told = check_in["person"], _told(database, check_in)
    to = [address for rank, address in enumerate(contacts(database, person)) if rank in told]
    try:
        send(f"{person} is fine", f"{person} has now answered that they are fine.", to)
    except DeliveryError as error:
        _log.error("Not every contact heard that %s is fine. %s", person, error)
    database.write("UPDATE check_ins SET due = NULL WHERE id = ?", check_in["id"])
