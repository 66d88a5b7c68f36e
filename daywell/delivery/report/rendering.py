"""The template engine. It escapes everything, so that users' text stays text."""

import shlex
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from daywell.delivery.report import wording

HOME = Path(__file__).parent


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader([HOME / "templates", HOME]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "short_day": wording.short_day,
        "long_day": wording.long_day,
        "counted": wording.count,
        "words": wording.words,
        "number": wording.number,
        "quoted": shlex.quote,
        "segment": lambda name: quote(name, safe="", errors="surrogateescape"),
    }
    environment.globals |= {"STATUSES": wording.STATUSES, "VERDICTS": wording.VERDICTS, "EVENTS": wording.EVENTS}
    macros: Any = environment.get_template("macros.html").module
    environment.globals |= {"chart": macros.chart, "badge": macros.badge}
    return environment


def render(template: str, /, **variables: Any) -> str:
    return _environment().get_template(template).render(variables)
