"""The order of the first page."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date

from daywell.delivery.report.standing import Standing
from daywell.params import Params

GROUPS = {
    "look": "Needs a look",
    "unknown": "Nothing known",
    "learning": "Still learning",
    "usual": "As usual",
    "left": "Left the study",
}


@dataclass(frozen=True)
class Line:
    standing: Standing
    group: str
    outdated: bool
    """Whether the person's results stop short of the report's day, or the last run failed for them."""


def arrange(standings: list[Standing], day: date | None, params: Params, failed: Container[str]) -> list[Line]:
    """By group, and the most urgent first. An old result never passes for a good day."""
    lines = []
    for standing in standings:
        until = params.person(standing.person).until
        left = bool(until and day and until < day)
        outdated = not left and (standing.person in failed or standing.day not in (day, None))
        lines.append(Line(standing, "left" if left else _group(standing, outdated), outdated))
    return sorted(lines, key=lambda line: (list(GROUPS).index(line.group), _urgency(line), line.standing.person))


def _group(standing: Standing, outdated: bool) -> str:
    if standing.events or standing.status in ("alert", "watch"):
        return "look"
    return "unknown" if outdated or standing.status == "no_data" else standing.status


def _urgency(line: Line) -> tuple[float, ...]:
    standing = line.standing
    if line.group == "look":
        emergency = any(event.event != "routine_missed" for event in standing.events)
        return (not emergency, standing.status != "alert", 100 if standing.score is None else standing.score)
    if line.group == "unknown":  # A device that has just fallen silent is news. One silent for months is not.
        return (-(standing.last_heard or date.min).toordinal(),)
    return ()
