"""The morning list: one verdict for each person, and their order. The report, ``status`` and a run show it."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

import pyarrow as pa

from daywell.core.errors import describe
from daywell.delivery.report.page import Page
from daywell.delivery.report.standing import Standing, standing
from daywell.delivery.report.wording import EVENTS, STATUSES, count, natural, short_day
from daywell.params import Params
from daywell.study import Study

GROUPS = {
    "look": "Needs a look",
    "unknown": "Nothing known",
    "partial": "Partly seen",
    "learning": "Still learning",
    "usual": "As usual",
    "left": "Away or left",
}
DAMAGE = (OSError, ValueError, pa.ArrowException)
"""One person's damaged table must not cost everyone their list."""


@dataclass(frozen=True)
class Line:
    standing: Standing
    group: str
    verdict: str
    """One of ``wording.VERDICTS``."""
    outdated: bool = False
    """Whether the person's results stop short of the list's day, or the last run failed for them."""

    @property
    def score(self) -> float | None:
        """None where the day's score would contradict the verdict."""
        return self.standing.score if self.verdict in ("urgent", *STATUSES) and not self.outdated else None

    def as_json(self) -> dict[str, Any]:
        fields = {"person", "name", "contact", "day", "status", "urgent", "open_since", "last_heard"}
        mine = {"score": self.score, "verdict": self.verdict, "group": self.group, "reasons": list(self.why())}
        return self.standing.model_dump(mode="json", include=fields) | mine

    def why(self) -> Iterator[str]:
        """In sentences, the most serious first."""
        now = self.standing
        if self.verdict == "gone":
            yield f"The folder data/raw/{now.person} is gone. Put it back, or set people.{now.person}.until"
            return
        if self.verdict == "left":
            yield from [f"Last scored on {short_day(now.day)} {now.day.year}"] if now.day else []
            return
        events = [
            f"{EVENTS.get(one.event, one.event)}, {short_day(one.time)} at {one.time:%H:%M}"
            + f": {one.detail}" * bool(one.detail)
            for one in now.events
        ]
        serious = sum(event.emergency for event in now.events)
        yield from _some(events[:serious], "more such event")
        missed, leads = _some(events[serious:], "more missed routine"), self.verdict == "event" and not serious
        yield from missed * leads
        if self.outdated:
            then = f". On {short_day(now.day)}: {STATUSES[now.status].name.lower()}" if now.day else ""
            yield f"The results were not brought up to date{then}"
        yield from _day(now)
        if earlier := now.earlier_alert:
            state = "not yet seen" if now.open_since else "then silence"
            kind = "Urgent alert" if earlier.urgent else "Alert"
            yield f"{kind} on {short_day(earlier.day)}, {state}: {earlier.reasons}"
        yield from missed * (not leads)
        yield from now.problems
        for sensor, time in _future_dated(now).items():
            yield f"Rows of {sensor} are dated up to {short_day(time)} {time.year}, and are not judged. Check its clock"
        yield from [f"{count(now.rejected_files, 'file')} set aside"] * bool(now.rejected_files)


def morning_list(
    study: Study, failed: Container[str] = (), known: Callable[[str], Standing | None] = lambda _person: None
) -> list[Line]:
    """By group, and the most urgent first. ``known`` may spare reading a person's tables."""
    standings = []
    for person in study.people():
        try:
            standings.append((None if person in failed else known(person)) or standing(Page(study, person)))
        except DAMAGE as error:
            standings.append(Standing(person=person, damage=describe(error).removesuffix(".")))
    day = max((one.day for one in standings if one.day), default=None)
    lines = [judge(one, day, study.params, one.person in failed or bool(one.damage)) for one in standings]
    lines += [Line(Standing(person=person), "look", "gone") for person in gone(study)]
    return sorted(
        lines, key=lambda line: (list(GROUPS).index(line.group), _urgency(line), natural(line.standing.person))
    )


def latest_day(lines: list[Line]) -> date | None:
    return max((line.standing.day for line in lines if line.standing.day), default=None)


def gone(study: Study) -> list[str]:
    """Those with a history and no recordings, who have neither left nor been erased."""
    absent = {folder.name for folder in study.history.glob("people/*")} - set(study.people())
    return sorted(person for person in absent if not study.params.person(person).until)


def judge(now: Standing, day: date | None, params: Params, failed: bool = False) -> Line:
    """An old result, or part of a day, never passes for a good day."""
    until = params.person(now.person).until
    if until and day and until < day:
        return Line(now, "left", "left")
    outdated = failed or now.day not in (day, None)
    if now.urgent:
        return Line(now, "look", "urgent", outdated)
    if any(event.emergency for event in now.events) or (now.events and now.status not in ("alert", "watch")):
        return Line(now, "look", "event", outdated)
    if now.status in ("alert", "watch"):
        return Line(now, "look", now.status, outdated)
    if now.pressing:
        return Line(now, "look", "no_data" if now.status == "no_data" and now.gap != "away" else "open", outdated)
    if now.day is None and now.rejected_files:
        return Line(now, "look", "unreadable", outdated)
    if outdated:
        return Line(now, "unknown", "outdated", outdated)
    if now.gap == "away":
        return Line(now, "left", "away")
    if now.status == "no_data":
        return Line(now, "unknown", "no_data")
    return Line(now, "partial", "partial") if now.gap else Line(now, now.status, now.status)


def _day(now: Standing) -> Iterator[str]:
    if now.day is None:
        yield now.damage or "No recording has been scored"
    elif now.status == "no_data" and now.gap != "away":
        days = f"No data for {count((now.day - now.last_judged).days, 'day')}" if now.last_judged else ""
        times = [
            f"{sensor} on {short_day(time)}" + f" at {time:%H:%M}" * bool(time.hour or time.minute)
            for sensor, time in now.last_heard.items()
            if sensor not in _future_dated(now)
        ]
        yield (days or "No day has had enough data to score") + f". Last heard: {', '.join(times)}" * bool(times)
    yield from (reason[:1].upper() + reason[1:] for reason in now.reasons.split("; ") if reason)


def _future_dated(now: Standing) -> dict[str, datetime]:
    """The sensors whose last rows lie beyond the scored day, and over a day ahead of the present."""
    soon = datetime.now(UTC) + timedelta(1)
    return {name: time for name, time in now.last_heard.items() if time > soon and time.date() > (now.day or date.min)}


def _some(texts: list[str], noun: str) -> list[str]:
    return texts[:3] + [f"And {count(len(texts) - 3, noun)}"] * (len(texts) > 3)


def _urgency(line: Line) -> tuple[float, ...]:
    now = line.standing
    if line.group == "look":
        emergency = any(event.emergency for event in now.events)
        unseen = bool(now.earlier_alert and now.earlier_alert.urgent)
        score = 100 if now.score is None else now.score
        watched = line.verdict not in ("gone", "unreadable")
        first = not now.urgent, not emergency, not unseen, watched, now.status != "alert", line.verdict == "open"
        return *first, score, now.open_since is None
    if line.group == "unknown":  # A device that has just fallen silent is news. One silent for months is not.
        return (-(now.last_judged or date.min).toordinal(),)
    return ()
