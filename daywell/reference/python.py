"""The page on the Python interface, from its signatures and docstrings."""

import inspect
import re
from typing import Any

import daywell
from daywell import estimators

_HEAD = """\
# Python reference

`make docs` writes this page from the code. [From a notebook](python.md) shows these in use, and [the live
service](live.md) its `Client`. Only the names on this page are promised to stay.
"""
_STUDY_METHODS = ("open", "people", "table", "windows")


def python() -> str:
    names = {f"daywell.{name}": getattr(daywell, name) for name in daywell.__all__}
    names |= {f"daywell.Study.{name}": getattr(daywell.Study, name) for name in _STUDY_METHODS}
    names = dict(sorted(names.items()))
    names |= {f"daywell.estimators.{name}": getattr(estimators, name) for name in estimators.__all__}
    return "\n".join([_HEAD, *(_entry(name, member) for name, member in names.items())])


def _entry(name: str, member: Any) -> str:
    text = inspect.cleandoc(member.__doc__).replace("``", "`")
    if member is daywell.Study or (isinstance(member, type) and issubclass(member, Exception)):
        return f"## `{name}`\n\n{text}\n"
    given = [
        one.replace(annotation=one.empty) for one in inspect.signature(member).parameters.values() if one.name != "self"
    ]
    arguments = re.sub(r"<[^>]* at 0x\w+>", "...", str(inspect.Signature(given)))
    return f"## `{name}`\n\n```text\n{name.rpartition('.')[2]}{arguments}\n```\n\n{text}\n"
