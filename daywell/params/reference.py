"""Writes ``docs/parameters.md`` from the parameters' own descriptions."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from daywell.params import Params
from daywell.params.section import Section

_HEAD = """\
# Parameters

Every key of `params.yaml`. Only `timezone` and `sensors` are needed. An unknown key or a wrong value is refused
with its place and the nearest right one. `make docs` writes this page from the code.
"""


def reference() -> str:
    return "\n".join([_HEAD, *_tables("", Params)])


def _tables(place: str, section: type[Section]) -> Iterator[str]:
    rows, below = [], []
    for name, field in section.model_fields.items():
        inner, path = _section_in(field.annotation, f"{place}.{name}".lstrip("."))
        if inner is not None:
            below.append((path, inner))
        if inner is None or field.description:
            rows.append(f"| `{name}` | {_default(field)} | {_meaning(field)} |")
    title = f"`{place}`" if place else "Top level"
    yield "\n".join([f"## {title}\n", "| Key | Default | Meaning |", "| --- | --- | --- |", *rows, ""])
    for path, inner in below:
        yield from _tables(path, inner)


def _section_in(annotation: Any, path: str) -> tuple[type[Section] | None, str]:
    """The section that a field holds, directly or in a mapping or a list, and how its place is written."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation, path
    suffix = {dict: ".<name>", list: "[]", tuple: "[]"}.get(get_origin(annotation), "")
    found = (_section_in(argument, path + suffix) for argument in get_args(annotation))
    return next((pair for pair in found if pair[0] is not None), (None, path))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "needed"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    return "" if value in (None, {}, []) or isinstance(value, dict) else f"`{json.dumps(value).strip(chr(34))}`"


def _meaning(field: FieldInfo) -> str:
    kinds = (field.annotation, *get_args(field.annotation))
    choices = [f"`{choice}`" for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
    text = (field.description or "").replace("|", "\\|").replace("<", "&lt;")
    return text + f" One of {', '.join(choices)}." * bool(choices)
