"""What made the page."""

from functools import cache
from importlib.metadata import version
from typing import Any

from daywell.delivery.report.page import Page

TITLE = "Versions"
ORDER = 90

_installed = cache(version)


def content(page: Page) -> dict[str, Any]:
    study, person = page.study, page.person
    families = sorted(path.name for path in study.model_store(person, "").folder.glob("[!.]*"))
    champions = {family: model for family in families if (model := study.model_store(person, family).champion)}
    return {
        "person": person,
        "day": page.last_day,
        "timezone": page.timezone,
        "data_version": "".join(page.table("wellness").data_version.tail(1).dropna()),
        "models": [(family, model.card.name, model.registration) for family, model in champions.items()],
        "daywell": _installed("daywell"),
    }
