"""Answering a check-in, calling for help, and acknowledging."""

import time
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Path
from pydantic import Field

from daywell.live.access_log import log_access
from daywell.live.batches import Message, Text
from daywell.live.check_ins import CheckIn
from daywell.live.contacts import forget_position, last_place, note_place
from daywell.live.labels import ConflictError
from daywell.service.access import Contact, Expert, InCare, Live, Oneself, Reached
from daywell.service.runtime import Runtime

router = APIRouter(tags=["check-ins"])

_PLACE_SHOWN_S = 3600

Number = Annotated[int, Path(ge=1, le=2**53)]


class Reply(Message):
    answer: Literal["fine", "help"]


class Whereabouts(Message):
    place: Text | None = Field(
        None, description="Where they are now. Empty: forget the position in degrees that came earlier. Null: neither."
    )


class Call(CheckIn):
    """A check-in as a contact sees it."""

    place: str | None = Field(description="The last known, unless they are fine or it is closed.")
    place_time: float | None
    yours: bool = Field(description="Whether this very request acknowledged it.")


@router.get("/people/{person}/check-ins")
def list_check_ins(person: Reached, live: Live) -> list[CheckIn]:
    """The latest 50, newest first."""
    return live.check_ins.latest(person)


@router.post("/people/{person}/help")
def call_for_help(person: Oneself, live: Live, whereabouts: Whereabouts | None = None) -> CheckIn:
    if whereabouts:
        set_place(person, whereabouts, live)
    return live.check_ins.call_for_help(person)


@router.post("/people/{person}/place", status_code=204)
def set_place(person: Oneself, whereabouts: Whereabouts, live: Live) -> None:
    """For a device that is sending no batches, or whose wearer no longer shares their position."""
    if whereabouts.place:
        note_place(live.database, person, whereabouts.place, time.time())
    elif whereabouts.place is not None:
        forget_position(live.database, person)


@router.post("/people/{person}/check-ins/{number}/answer")
def answer_check_in(person: Oneself, number: Number, reply: Reply, live: Live) -> CheckIn:
    _find(live, number, person)
    if reply.answer == "help":
        return live.check_ins.call_for_help(person)
    live.check_ins.answer_fine(number)
    return _find(live, number)


@router.post("/people/{person}/check-ins/{number}/acknowledge")
def acknowledge_as_expert(person: InCare, number: Number, account: Expert, live: Live) -> CheckIn:
    """Say that you will see to it. No further contact is told."""
    live.check_ins.acknowledge(_find(live, number, person).id, account.name)
    return _find(live, number)


@router.post("/people/{person}/check-ins/{number}/close")
def close_check_in(person: InCare, number: Number, account: Expert, live: Live) -> CheckIn:
    """Say that an acknowledged one has been seen to. It then leaves the experts' pages."""
    if _find(live, number, person).state in ("asking", "alerting"):
        raise ConflictError("Nobody has acknowledged this check-in. Acknowledge it first.")
    live.check_ins.close(number, account.name)
    return _find(live, number)


@router.get("/acknowledge")
def get_call(account: Contact, live: Live) -> Call:
    """What a contact's link is about. It changes nothing."""
    check_in = _find(live, account.check_in or 0)
    log_access(live.database, account.name, [check_in.person], "GET /acknowledge")
    return _as_call(live, check_in, yours=False)


@router.post("/acknowledge")
def acknowledge_as_contact(account: Contact, live: Live) -> Call:
    """The same for a contact, with the token from the link in their message. It opens nothing else."""
    check_in = _find(live, account.check_in or 0)
    log_access(live.database, account.name, [check_in.person], "POST /acknowledge")
    first = live.check_ins.acknowledge(check_in.id, account.name)
    return _as_call(live, _find(live, check_in.id), yours=first)


def _as_call(live: Runtime, check_in: CheckIn, *, yours: bool) -> Call:
    place = None if check_in.state == "fine" or check_in.closed_at else last_place(live.database, check_in.person)
    # A link works for a day, and is no way to follow someone about once their call is taken.
    if place and place[1] > (check_in.acknowledged_at or place[1]) + _PLACE_SHOWN_S:
        place = None
    name, when = place or (None, None)
    return Call(**check_in.model_dump(), place=name, place_time=when, yours=yours)


def _find(live: Runtime, number: int, person: str | None = None) -> CheckIn:
    check_in = live.check_ins.get(number)
    if check_in is None or person not in (None, check_in.person):
        raise HTTPException(404, "This person has no such check-in.")
    return check_in
