"""Reading and writing ``params.yaml``."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.scalarint import ScalarInt

from daywell.errors import UsageError
from daywell.params import Params
from daywell.params.section import UnknownKeyError
from daywell.storage.files import write_text


def load_params(path: Path) -> Params:
    return validate_params(_plain(_read(path)), path.name)


def validate_params(given: Any, place: str) -> Params:
    try:
        return Params.model_validate(given)
    except ValidationError as invalid:
        error = invalid.errors()[0]
    keys, cause = [str(key) for key in error["loc"]], error.get("ctx", {}).get("error")
    if isinstance(cause, UnknownKeyError):
        keys.append(cause.key)
    if cause is not None:
        problem = str(cause)
    elif error["type"] == "missing":
        problem = "this key is needed. Add it."
    elif error["type"] in ("model_type", "dict_type"):
        problem = f"write this as keys with values, not as {error['input']!r}."
    else:
        problem = f"{error['msg'].removeprefix('Input ').removeprefix('String ')}, not {error['input']!r}."
    raise UsageError(": ".join(filter(None, [place, ".".join(keys), problem])))


def update_params(path: Path, changes: Mapping[str, Any]) -> None:
    """Merge ``changes`` into the file and keep its comments. Invalid changes leave it as it was."""
    document = _read(path)
    _merge(document, changes)
    validate_params(_plain(document), path.name)
    write_text(path, to_yaml(document))


def to_yaml(document: Any) -> str:
    text = io.StringIO()
    YAML().dump(document, text)
    return text.getvalue()


def _read(path: Path) -> Any:
    try:
        return YAML().load(path.read_bytes()) or {}
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = " ".join(str(getattr(error, "problem", None) or error).split())
        raise UsageError(
            f"{path.name}{line}: not valid YAML ({problem}). Indent with spaces and save it as UTF-8."
        ) from None


def _plain(node: Any) -> Any:
    """The document without YAML's own types. A key such as 007 keeps its zeros: it names a folder."""
    if isinstance(node, Mapping):
        return {
            to_yaml(key).split()[0] if isinstance(key, ScalarInt) else str(key): _plain(value)
            for key, value in node.items()
        }
    return [_plain(item) for item in node] if isinstance(node, list) else node


def _merge(document: Any, changes: Mapping[str, Any]) -> None:
    for key, value in changes.items():
        if isinstance(value, Mapping) and document.get(key):
            _merge(document[key], value)
        else:
            document[key] = value
