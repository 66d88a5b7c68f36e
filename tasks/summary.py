"""What a run says when it ends."""

from collections.abc import Iterator
from functools import partial

from pydantic import BaseModel

from daywell.tasks.run import Run

_MOST_LINES = 10


class Summary(BaseModel):
    run: str
    data_version: str
    people: list[str]
    simulated: bool
    parts_built: int
    models_registered: int
    set_aside: list[str]
    needs_a_look: list[str] | None
    """``None`` where the run scored nobody."""
    where: str
    errors: list[str]

    def lines(self) -> Iterator[str]:
        names = ", ".join(self.people[:_MOST_LINES]) + ", ..." * (len(self.people) > _MOST_LINES)
        noun = "person" if len(self.people) == 1 else "people"
        yield f"Processed {len(self.people)} {'simulated ' * self.simulated}{noun}: {names}"
        work = f"{self.parts_built} parts computed, {self.models_registered} models registered"
        yield f"Run {self.run}, data version {self.data_version}: {work}."
        yield from _listed("Set aside", self.set_aside, "daywell export validation")
        if self.needs_a_look is not None:
            yield from _listed("Needs a look", self.needs_a_look, "daywell status")
        yield self.where


def summarise(run: Run, *, scored: bool) -> Summary:
    from daywell.delivery.report.overview import morning_list  # A run with nothing to do never loads pandas.
    from daywell.delivery.report.steps import remembered
    from daywell.storage.notes import NOTES, PROFILE

    study = run.study
    rejected = study.table("validation").query("status == 'rejected'")
    lines = morning_list(study, run.failures, partial(remembered, study)) if scored else []
    looks = [
        f"{line.standing.person}{f' on {line.standing.day}' * bool(line.standing.day)}: {line.verdict}: "
        + "; ".join(line.why())
        for line in lines
        if line.group in ("look", "unknown", "partial")
    ]
    unread = [
        f"{line.standing.person}/{problem}"
        for line in lines
        for problem in line.standing.problems
        if problem.startswith((NOTES, PROFILE))
    ]
    page = study.reports / "index.html"
    return Summary(
        run=run.id,
        data_version=run.data_version,
        people=run.people(),
        simulated=study.params.simulated,
        parts_built=run.built.total(),
        models_registered=len(run.registered),
        set_aside=[*unread, *(rejected.file + ": " + rejected.reason)],
        needs_a_look=looks if scored else None,
        where=f"Results: {study.results}" + f"\nReport: {page}" * (scored and page.exists()),
        errors=run.errors(),
    )


def _listed(title: str, lines: list[str], command: str) -> Iterator[str]:
    yield f"{title}:{'' if lines else ' none'}"
    yield from (f"  {line}" for line in lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        yield f"  and {len(lines) - _MOST_LINES} more: {command}"
