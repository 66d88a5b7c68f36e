"""Answering a check-in, calling for help, and acknowledging."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Path

from daywell.live.access_log import log_access
from daywell.live.batches import Message
from daywell.live.check_ins import CheckIn
from daywell.service.access import Contact, Expert, InCare, Live, Oneself, Reached
from daywell.service.runtime import Runtime

router = APIRouter(tags=["check-ins"])

Number = Annotated[int, Path(ge=1, le=2**53)]


class Reply(Message):
    answer: Literal["fine", "help"]


@router.get("/people/{person}/check-ins")
def list_check_ins(person: Reached, live: Live) -> list[CheckIn]:
    """The latest 50, newest first."""
    return live.check_ins.latest(person)


@router.post("/people/{person}/help")
def call_for_help(person: Oneself, live: Live) -> CheckIn:
    return live.check_ins.call_for_help(person)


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


@router.post("/acknowledge")
def acknowledge_as_contact(account: Contact, live: Live) -> CheckIn:
    """The same for a contact, with the token from the link in their message. It opens nothing else."""
    check_in = _find(live, account.check_in or 0)
    log_access(live.database, account.name, [check_in.person], "POST /acknowledge")
    live.check_ins.acknowledge(check_in.id, account.name)
    return _find(live, check_in.id)


def _find(live: Runtime, number: int, person: str | None = None) -> CheckIn:
    check_in = live.check_ins.get(number)
    if check_in is None or person not in (None, check_in.person):
        raise HTTPException(404, "This person has no such check-in.")
    return check_in
