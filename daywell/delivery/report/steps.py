"""Writes ``reports/``. A page is made again only when something that it shows may have changed."""

import json
from collections.abc import Collection, Sequence
from functools import cache, partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from daywell.core.catalogue import Catalogue
from daywell.core.files import digest, file_md5, keep_only, read_json, write_text
from daywell.delivery.report.overview import GROUPS, Line, judge, latest_day, morning_list
from daywell.delivery.report.page import Page
from daywell.delivery.report.rendering import HOME, render
from daywell.delivery.report.sections import sections
from daywell.delivery.report.standing import STRIP_DAYS, Standing, standing
from daywell.params import Params
from daywell.params.people import PersonParams
from daywell.steps.declaring import Once, step
from daywell.steps.job import Job, Reader
from daywell.steps.reads import whole
from daywell.steps.writes import Documents
from daywell.storage.data_sets import (
    DECLARED,
    PAGES,
    RAW,
)
from daywell.storage.notes import NOTES, PROFILE
from daywell.storage.raw import stamp, walk
from daywell.storage.tables import TABLES, VALIDATION
from daywell.study import Study

_PAGE, _MEMO = "index.html", ".standing.json"
_VERDICT = "<!-- verdict -->"
"""Stands on both sides of the verdict on a person's page."""


class _Everything:
    """All that the study holds of a person, as a ``Page``: a section may show any of it."""

    data = tuple(stored for stored in DECLARED.values() if stored not in (PAGES, RAW))

    def open(self, job: Job) -> Reader:
        return _PageReader(job)


class _PageReader(Reader):
    def __init__(self, job: Job) -> None:
        self._study, self._person = job.study, job.person

    def names(self) -> list[str]:
        return []

    def key(self, names: Sequence[str]) -> Any:
        study, person = self._study, self._person
        tops = (*(f"{study.results}/{name}" for name in TABLES), study.interims, study.models / "people")
        stamps = [(path.name, stamp(path)) for top in tops for path in walk(f"{top}/{person}")]
        stamps += [(name, stamp(study.raw / person / name)) for name in (NOTES, PROFILE)]
        return _design(), stamps

    def view(self, names: Sequence[str]) -> Page:
        return Page(self._study, self._person)


class _OwnParams(NamedTuple):
    person: PersonParams
    study: dict[str, Any]
    catalogue: Catalogue


def own_params(params: Params, person: str) -> _OwnParams:
    """All but other people's."""
    return _OwnParams(params.person(person), params.model_dump(exclude={"people"}), params.catalogue)


@step(
    version=1,
    parts=Once("page"),
    reads={"page": whole(_Everything())},
    params=[own_params],
    writes=[Documents(PAGES, (_PAGE, _MEMO))],
)
def write_page(page: Page, own_params: _OwnParams) -> dict[str, str]:
    """The person's page, and their line for the first page."""
    parts = [
        (name, section.TITLE, Markup(render(f"sections/{name}.html", **content)))
        for name, section in sections().items()
        if (content := section.content(page)) is not None
    ]
    now, params = standing(page), page.study.params
    text = render(
        "person.html",
        verdict=Markup(_verdict(judge(now, now.day, params))),
        standing=now,
        until=own_params.person.until,
        parts=parts,
        simulated=params.simulated,
    )
    return {_PAGE: text, _MEMO: json.dumps({"design": _design(), "standing": now.model_dump(mode="json")})}


def write_overview(study: Study, failed: Collection[str] = ()) -> Path:
    """The first page, after ``write_page`` for everyone. Whoever is gone loses their page.

    ``failed`` names the people for whom the run failed.
    """
    people = study.people()
    keep_only(study.reports / "people", set(people))
    write_assets(study)
    lines = morning_list(study, failed, partial(remembered, study))
    day = latest_day(lines)
    for line in lines:
        _renew_verdict(_folder(study, line.standing.person) / _PAGE, line)
    text = render(
        "overview.html",
        day=day,
        groups=[(name, title, [line for line in lines if line.group == name]) for name, title in GROUPS.items()],
        people=len(lines),
        with_page={person for person in people if (_folder(study, person) / _PAGE).is_file()},
        strays=list(study.stored(VALIDATION, "").read_all().file),
        has_cohort_page=(study.reports / "cohort.html").is_file(),
        strip_days=STRIP_DAYS,
        simulated=study.params.simulated,
    )
    write_text(study.reports / _PAGE, text)
    return study.reports / _PAGE


def write_assets(study: Study) -> None:
    for asset in (HOME / "assets").iterdir():
        write_text(study.reports / "assets" / asset.name, asset.read_text(encoding="utf-8"))
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    write_text(study.reports / "assets" / plotly.name, plotly.read_text(encoding="utf-8"))


def _folder(study: Study, person: str) -> Path:
    return study.reports / "people" / person


def remembered(study: Study, person: str) -> Standing | None:
    """As the person's page was last written."""
    memo = read_json(_folder(study, person) / _MEMO, {})
    return Standing.model_validate(memo["standing"]) if memo.get("design") == _design() else None


def _verdict(line: Line) -> str:
    return _VERDICT + render("verdict.html", line=line) + _VERDICT


def _renew_verdict(page: Path, line: Line) -> None:
    """Only the whole list can tell that a page is out of date, and the page must then say so too."""
    if page.is_file() and len(parts := page.read_text("utf-8", "replace").split(_VERDICT)) == 3:
        write_text(page, parts[0] + _verdict(line) + parts[2])


@cache
def _design() -> str:
    """Changes with any template or section."""
    return digest(version("daywell"), [file_md5(path) for path in walk(HOME) if path.suffix in (".py", ".html")])
