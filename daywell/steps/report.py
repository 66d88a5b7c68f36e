"""Writes ``reports/``. A page is made again only when something that it shows may have changed."""

from collections.abc import Collection
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from markupsafe import Markup

from daywell.report.overview import GROUPS, arrange
from daywell.report.page import Page
from daywell.report.rendering import HOME, render
from daywell.report.sections import sections
from daywell.report.standing import STRIP_DAYS, Standing, standing
from daywell.storage.files import digest, file_md5, keep_only, read_json, write_json, write_text
from daywell.storage.raw import stamp, walk
from daywell.study import Study
from daywell.tables import TABLES

_PAGE, _MEMO = "index.html", ".standing.json"


def write_page(study: Study, person: str) -> int:
    """``reports/people/<person>/index.html``"""
    folder, key = _folder(study, person), _key(study, person)
    if read_json(folder / _MEMO, {}).get("key") == key and (folder / _PAGE).is_file():
        return 0
    (folder / _MEMO).unlink(missing_ok=True)
    page = Page(study, person)
    parts = [
        (name, section.TITLE, Markup(render(f"sections/{name}.html", **content)))
        for name, section in sections().items()
        if (content := section.content(page)) is not None
    ]
    now, until = standing(page), study.params.person(person).until
    text = render("person.html", standing=now, until=until, parts=parts, simulated=study.params.simulated)
    write_text(folder / _PAGE, text)
    write_json(folder / _MEMO, {"key": key, "standing": now})
    return 1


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
        strays=list(study.result("validation", "").read_all().file),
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


def _key(study: Study, person: str) -> str:
    folders = [study.results / name / person for name in TABLES]
    folders += [study.interim(person, "").folder, study.shelf(person, "").folder]
    stamps = [(path.name, stamp(path)) for folder in folders for path in walk(folder)]
    return digest(_design(), study.params.model_dump(exclude={"people"}), study.params.person(person), stamps)


@cache
def _design() -> str:
    """Changes with any template or section."""
    return digest(version("daywell"), [file_md5(path) for path in walk(HOME) if path.suffix in (".py", ".html")])
