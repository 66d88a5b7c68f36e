"""What a wearer sends, and what they and their experts see of it."""

import re
from typing import Annotated, Self

from fastapi import APIRouter, Body, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import AfterValidator, BaseModel, Field, model_validator

from daywell.allocation.policy import Policy
from daywell.allocation.steps import load_policy
from daywell.ingest.labels import Label
from daywell.ingest.readers.tables.values import label_name
from daywell.live import journal
from daywell.live.answers import Answer, Now
from daywell.live.batches import Batch, Message, Seconds, check_sound, to_instants, to_recording
from daywell.live.check_ins import CheckIn
from daywell.live.contacts import last_place
from daywell.live.labels import LABEL_NAME, accept_labels
from daywell.service.access import Expert, Live, Oneself, Reached, log_request
from daywell.service.runtime import Runtime

router = APIRouter(prefix="/people", tags=["people"])

_LONGEST_LABEL_S = 24 * 3600


def _plain_name(name: str) -> str:
    if name and not LABEL_NAME.match(name):
        raise ValueError("begin the name with a letter or a digit")
    if re.search(r"[\x00-\x1f\x7f]", name):
        raise ValueError("write the name on one line")
    return name.rstrip()


Name = Annotated[str, Field(max_length=64), AfterValidator(_plain_name)]


class Person(BaseModel):
    person: str
    scenario: str | None
    now: Now | None = Field(description="The answer to their newest batch.")
    silent_s: float | None = Field(description="The time since that batch came.")
    place: str | None = Field(description="The last known, while a check-in is pending or in hand.")
    check_in: CheckIn | None = Field(description="The one that is pending.")
    in_hand: list[CheckIn] = Field([], description="Those that are acknowledged and not yet closed.")
    silent_since: float | None = Field(
        None, description="When their accelerometer was last heard, once it has been silent for long with no stop."
    )


class Labelled(Message):
    start: Seconds
    end: Seconds = Field(examples=[1767225660.0])
    activity: Name = Field("", examples=["walking"])
    context: Name = ""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.activity or self.context):
            raise ValueError("give an activity, a context or both")
        if not 0.001 <= self.end - self.start <= _LONGEST_LABEL_S:
            raise ValueError("end it after its start, and within a day")
        return self


@router.get("")
def list_people(request: Request, account: Expert, live: Live) -> list[Person]:
    """The people assigned to this expert."""
    log_request(request, account.people)
    return [_describe(live, person) for person in account.people]


@router.get("/{person}")
def get_person(person: Reached, live: Live) -> Person:
    return _describe(live, person)


@router.get("/{person}/policy")
def get_policy(person: Reached, live: Live) -> Policy:
    """The whole sampling policy, for a device that computes features and can follow its adaptive rule."""
    if (policy := load_policy(live.study, person)) is None:
        raise HTTPException(404, "There is no policy yet. A run makes one once two activities are known.")
    return policy


@router.post("/{person}/batches")
async def send_batch(person: Oneself, batch: Batch, live: Live) -> Answer:
    """Sensor and context data. It is on disk before the answer is sent, and is stored once however often it comes."""
    entries = await run_in_threadpool(_store, live, person, batch)
    answer = await live.workers.observe(person, entries, batch.place) if entries else Answer()
    answer.check_in = live.check_ins.pending(person)
    return answer


@router.post("/{person}/stop", status_code=204)
def stop_sensing(person: Oneself, live: Live) -> None:
    """The wearer has stopped on purpose, so nobody is told of the silence. The next batch undoes it."""
    live.silences.stop(person)


@router.post("/{person}/labels", status_code=204)
def send_labels(person: Oneself, labels: Annotated[list[Labelled], Body(max_length=100)], live: Live) -> None:
    """Make training data of what was, or will be, sent for these times. The next run learns from it."""
    rows = []
    for label in labels:
        start, end = to_instants([label.start, label.end], "labels").tolist()
        rows.append(Label(start, end, label_name(label.activity), label_name(label.context)))
    with live.editing:
        accept_labels(live.study, live.database, person, rows)


def _store(live: Runtime, person: str, batch: Batch) -> list[journal.Entry]:
    params = live.study.params
    entries = [journal.Entry.of(name, to_recording(name, rows, params)) for name, rows in batch.streams.items()]
    for name, sound in batch.sounds.items():
        entries.append(journal.Entry(name, journal.SOUND, check_sound(name, sound, params), sound.wav))
    journal.append(live.database, person, entries)
    if any(entry.kind == "accelerometer" for entry in entries):
        live.silences.heard(person)
    return entries


def _describe(live: Runtime, person: str) -> Person:
    (now, silent_s), check_in = live.workers.latest(person), live.check_ins.pending(person)
    in_hand = live.check_ins.in_hand(person)
    place = last_place(live.database, person) if check_in or in_hand else None
    return Person(
        person=person,
        scenario=live.study.params.person(person).scenario,
        now=now,
        silent_s=silent_s,
        place=place[0] if place else None,
        check_in=check_in,
        in_hand=in_hand,
        silent_since=live.silences.silent_since(person, after_s=live.study.params.live.silent_after_s),
    )
