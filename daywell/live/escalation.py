"""Telling contacts, one after another, until one acknowledges."""

import logging
import sqlite3
import time
from datetime import datetime
from zoneinfo import ZoneInfo

from daywell.live.accounts import new_link_token, token_hash
from daywell.live.check_ins import OPEN
from daywell.live.contacts import contacts, last_place, tell
from daywell.live.database import Database
from daywell.study import Study

_LINK_LASTS_S = 24 * 3600
_LONGEST_PAUSE_S = 3600
_RETRY_S = 15
_TEXT_MESSAGE = 160
_FRESH_PLACE_S = 600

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
    last, token = rank == len(everyone) - 1, new_link_token()
    call = (token_hash(token), check_in["id"], rank, time.time() + _LINK_LASTS_S)
    database.write("INSERT INTO calls (hash, check_in, rank, expires) VALUES (?, ?, ?, ?)", *call)
    if not tell(*_message(study, database, check_in, f"{url}/#acknowledge={token}"), [everyone[rank]]):
        _log.error("Contact %d of %s was not told.", rank + 1, person)
        return min(wait, _RETRY_S) if last and not _told(database, check_in) else wait * last
    database.write("UPDATE calls SET delivered = 1 WHERE hash = ?", call[0])
    full_rounds = (len(_told(database, check_in)) - 1) // len(everyone)
    return max(wait, min(wait * 2 ** min(rounds, full_rounds, 20), _LONGEST_PAUSE_S)) if last else wait


def _message(study: Study, database: Database, check_in: sqlite3.Row, link: str) -> tuple[str, str]:
    """The fullest wording that fits one text message with its title. The link comes first, and its page has it all."""
    person, place = check_in["person"], last_place(database, check_in["person"])
    title = f"{person} asks for help" if check_in["wants_help"] else f"{person} may need help"

    def clock(seconds: float, form: str) -> str:
        return datetime.fromtimestamp(seconds, ZoneInfo(study.timezone(person))).strftime(form)

    what = {"fall": "may have fallen at", "inactivity": "has not moved since", "help": "called at"}[check_in["cause"]]
    long = f"{person} {what} {clock(check_in['time'], '%H:%M %Z on %d %B %Y')}."
    short = f"{what.capitalize()} {clock(check_in['time'], '%H:%M, %d %b')}."
    where, briefly = "Their place is not known.", ""
    if place:
        age = clock(place[1], " (%H:%M, %d %b)") if abs(check_in["time"] - place[1]) > _FRESH_PLACE_S else ""
        where, briefly = f"Last known place: {place[0]}{age}", f"Place: {place[0]}{age}"
    silence = "" if check_in["wants_help"] else " They gave no answer."
    wordings = (
        f"{long}{silence}\n{where}",
        f"{long}\n{where}" if place else f"{long}{silence}",
        f"{short}{silence}\n{briefly}",
        f"{short}\n{briefly}",
    )
    bodies = (f"{link}\n{wording}".strip() for wording in (*wordings, short))
    return title, next((body for body in bodies if len(f"{title}\r\n{body}") <= _TEXT_MESSAGE), link)


def _told(database: Database, check_in: sqlite3.Row) -> list[int]:
    """The rank of the contact of each delivered message."""
    return [
        rank for (rank,) in database.read("SELECT rank FROM calls WHERE check_in = ? AND delivered", check_in["id"])
    ]


def _sound_all_clear(database: Database, check_in: sqlite3.Row) -> None:
    person, told = check_in["person"], _told(database, check_in)
    to = [address for rank, address in enumerate(contacts(database, person)) if rank in told]
    tell(f"{person} is fine", f"{person} has now answered that they are fine.", to)
    database.write("UPDATE check_ins SET due = NULL WHERE id = ?", check_in["id"])
