"""Writes ``reports/``. A page is made again only when something that it shows may have changed."""

import json
from collections.abc import Collection, Sequence
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from markupsafe import Markup

from daywell.core.files import digest, file_md5, keep_only, read_json, write_text
from daywell.delivery.report.overview import GROUPS, arrange
from daywell.delivery.report.page import Page
from daywell.delivery.report.rendering import HOME, render
from daywell.delivery.report.sections import sections
from daywell.delivery.report.standing import STRIP_DAYS, Standing, standing
from daywell.steps.declaring import Once, step
from daywell.steps.job import Job, Reader
from daywell.steps.reads import whole
from daywell.steps.writes import Documents
from daywell.storage.data_sets import (
    DECLARED,
    PAGES,
    RAW,
)
from daywell.storage.raw import stamp, walk
from daywell.storage.tables import TABLES, VALIDATION
from daywell.study import Study

_PAGE, _MEMO = "index.html", ".standing.json"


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
        folders = [
            top / person
            for top in (*(study.results / name for name in TABLES), study.interims, study.models / "people")
        ]
        stamps = [(path.name, stamp(path)) for folder in folders for path in walk(folder)]
        params = study.params.model_dump(exclude={"people"}), study.params.person(person), study.params.catalogue
        return _design(), params, stamps

    def view(self, names: Sequence[str]) -> Page:
        return Page(self._study, self._person)


@step(version=1, parts=Once("page"), reads={"page": whole(_Everything())}, writes=[Documents(PAGES, (_PAGE, _MEMO))])
def write_page(page: Page) -> dict[str, str]:
    """The person's page, and their line for the first page."""
    parts = [
        (name, section.TITLE, Markup(render(f"sections/{name}.html", **content)))
        for name, section in sections().items()
        if (content := section.content(page)) is not None
    ]
    now, params = standing(page), page.study.params
    text = render(
        "person.html", standing=now, until=params.person(page.person).until, parts=parts, simulated=params.simulated
    )
    return {_PAGE: text, _MEMO: json.dumps({"standing": now.model_dump(mode="json")})}


def write_overview(study: Study, failed: Collection[str] = ()) -> Path:
    """The first page, after ``write_page`` for everyone. Whoever is gone loses their page.

    ``failed`` names the people for whom the run failed.
    """
    people = study.people()
    keep_only(study.reports / "people", set(people))
    for asset in (HOME / "assets").iterdir():
        write_text(study.reports / "assets" / asset.name, asset.read_text(encoding="utf-8"))
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    write_text(study.reports / "assets" / plotly.name, plotly.read_text(encoding="utf-8"))

    standings = [_standing(study, person, fresh=person in failed) for person in people]
    day = max((standing.day for standing in standings if standing.day), default=None)
    lines = arrange(standings, day, study.params, failed)
    text = render(
        "overview.html",
        day=day,
        groups=[(name, title, [line for line in lines if line.group == name]) for name, title in GROUPS.items()],
        people=len(people),
        with_page={person for person in people if (_folder(study, person) / _PAGE).is_file()},
        strays=list(study.stored(VALIDATION, "").read_all().file),
        strip_days=STRIP_DAYS,
        simulated=study.params.simulated,
    )
    write_text(study.reports / _PAGE, text)
    return study.reports / _PAGE


def _folder(study: Study, person: str) -> Path:
    return study.reports / "people" / person


def _standing(study: Study, person: str, *, fresh: bool) -> Standing:
    if not fresh and (memo := read_json(_folder(study, person) / _MEMO)):
        return Standing.model_validate(memo["standing"])
    try:
        return standing(Page(study, person))
    except (OSError, ValueError):  # One person's damaged table must not cost everyone their report.
        return Standing(person=person)


@cache
def _design() -> str:
    """Changes with any template or section."""
    return digest(version("daywell"), [file_md5(path) for path in walk(HOME) if path.suffix in (".py", ".html")])
