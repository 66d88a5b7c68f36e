"""The morning list of an expert's own people, and her notes on them."""

from datetime import date

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, Field

from daywell.delivery.last_night import last_night
from daywell.delivery.noting import take_note
from daywell.delivery.report.overview import GROUPS, Line, judge, latest_day, morning_list
from daywell.delivery.report.standing import Standing
from daywell.delivery.report.steps import remembered
from daywell.delivery.report.wording import VERDICTS
from daywell.live.batches import Message
from daywell.service.access import Expert, InCare, Live, log_request
from daywell.storage.notes import Kind
from daywell.study import Study

router = APIRouter(tags=["morning list"])


class Listed(BaseModel):
    person: str
    name: str
    contact: str
    day: date | None
    group: str
    verdict: str = Field(description="As in `daywell status --json`.")
    verdict_in_words: str
    score: float | None
    reasons: list[str]
    open_since: date | None = Field(description="The first alert that nobody has seen.")
    latest_note: str
    has_report: bool


class MorningList(BaseModel):
    day: date | None = Field(description="The study's last scored day.")
    problem: str = Field(description="Why the list may be out of date, or nothing.")
    simulated: bool
    groups: dict[str, str] = Field(description="The title of each, in order.")
    people: list[Listed] = Field(description="The most urgent first.")


class NewNote(Message):
    kind: Kind
    start: date | None = None
    end: date | None = Field(None, description="Both days are included, and default to the study's latest.")
    text: str = Field("", max_length=1000)


class TakenNote(BaseModel):
    start: date
    end: date
    kind: str
    text: str
    by: str


@router.get("/morning")
def get_morning_list(request: Request, account: Expert, live: Live) -> MorningList:
    """The verdicts of the report's first page, with the notes that were taken since."""
    log_request(request, account.people)
    study, own = live.study, set(account.people)
    failed = night.failed_people if (night := last_night(study)) else ()
    # Everyone else is there only to give the list its day, so their last page will do.
    lines = morning_list(study, failed, lambda person: None if person in own else remembered(study, person))
    day, lines = latest_day(lines), [line for line in lines if line.standing.person in own]
    unrecorded = sorted(own - {line.standing.person for line in lines})
    lines += [judge(Standing(person=person), day, study.params) for person in unrecorded]
    problem = ""
    if night and night.problem:
        cause = {"finished": "is overdue", "failed": "failed"}.get(night.status, "has not finished")
        problem = f"The nightly run {cause}, so newer alerts may be missing. Tell whoever runs daywell."
    people = [_listed(study, line) for line in sorted(lines, key=lambda line: list(GROUPS).index(line.group))]
    return MorningList(day=day, problem=problem, simulated=study.params.simulated, groups=GROUPS, people=people)


@router.post("/people/{person}/notes")
def add_note(person: InCare, note: NewNote, account: Expert, live: Live) -> TakenNote:
    """A row of the person's `notes.csv`, by this account. The list shows it at once, and scores at the next run."""
    with live.editing:
        if not (live.study.raw / person).is_dir():
            raise HTTPException(409, "This person has no recordings in the study, so there is nowhere to keep a note.")
        taken = take_note(live.study, person, note.kind, note.start, note.end, text=note.text, by=account.name)
    return TakenNote(**taken._asdict())


def _listed(study: Study, line: Line) -> Listed:
    verdict, now = VERDICTS[line.verdict], line.standing
    return Listed(
        **line.as_json(),
        verdict_in_words=f"{verdict.mark} {verdict.name}",
        latest_note=now.latest_note,
        has_report=(study.reports / "people" / now.person / "index.html").is_file(),
    )
