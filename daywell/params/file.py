"""Reading and writing ``params.yaml``."""

import codecs
import io
import re
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.scalarint import ScalarInt
from ruamel.yaml.scalarstring import SingleQuotedScalarString

from daywell.core.encodings import decode
from daywell.core.errors import UsageError
from daywell.core.files import digest, write_text
from daywell.params import Params
from daywell.params.section import UnknownKeyError

_MAX_BYTES, _MAX_DEPTH, _MAX_VALUES = 32 << 20, 32, 2_000_000
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(\d{1,2}|\d{4,}))")  # 1,000 could be either, and is refused.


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


def remove_params(path: Path, *keys: str) -> None:
    """Delete one nested key, if it is there, and keep the comments."""
    document = node = _read(path)
    for depth, key in enumerate(keys, 1):
        found = [written for written in node if _name(written) == key] if isinstance(node, dict) else []
        if not found:
            return
        node = node[found[0]] if depth < len(keys) else node.pop(found[0])
    write_text(path, to_yaml(document))


def rename_key(path: Path, section: str, old: str, new: str) -> None:
    """One key of a section, if it is there. It keeps its place."""
    document = _read(path)
    node: Any = document.get(section) or {}
    for place, key in enumerate(list(node)):
        if _name(key) == old:
            node.insert(place, new, node.pop(key))
            write_text(path, to_yaml(document))


def undo_changes(path: Path, changed: Path, earlier: str) -> list[str]:
    """Where ``changed`` differs from the text ``earlier`` and the file still follows it, go back. Returns the keys."""
    document, before = _read(path), YAML().load(earlier) or {}
    if keys := list(_undo(document, _plain(_read(changed)), before, "")):
        write_text(path, earlier.rstrip("\n") + "\n" if _equal(document, before) else to_yaml(document))
    return keys


def changed_keys(path: Path, earlier: str) -> list[str]:
    """Those in which the file differs from the text ``earlier``."""
    return list(_undo(_read(path), _plain(_read(path)), YAML().load(earlier) or {}, ""))


def _undo(document: Any, changed: Any, before: Any, place: str) -> Iterator[str]:
    now, then = ({_name(key): key for key in node} for node in (document, before))
    for name in dict.fromkeys([*changed, *then]):
        present, tried, old = document.get(now.get(name)), changed.get(name), before.get(then.get(name))
        if all(isinstance(node, dict) for node in (present, tried, old)):
            yield from _undo(present, tried, old, f"{place}{name}.")
        elif _equal(present, tried) and not _equal(tried, old):
            if name in then:
                document[now.get(name, then[name])] = old
            else:
                del document[now[name]]
            yield place + name


def _equal(one: Any, other: Any) -> bool:
    """A date is the same with quotes and without."""
    return digest(_plain(one)) == digest(_plain(other))


def make_readable_for_dvc(path: Path) -> None:
    """DVC reads only UTF-8, and cannot record a date that has no quotes. The values and comments stay."""
    document = _read(path)
    if _quote_dates(document):
        write_text(path, to_yaml(document))
    elif (text := decode(content := path.read_bytes())).encode() != content.removeprefix(codecs.BOM_UTF8):
        write_text(path, text)


def _quote_dates(node: Any) -> int:
    found = 0
    for key, value in list(node.items() if isinstance(node, dict) else enumerate(node)):
        if isinstance(value, date):
            node[key], found = SingleQuotedScalarString(value.isoformat()), found + 1
        elif isinstance(value, dict | list):
            found += _quote_dates(value)
    return found


def to_yaml(document: Any) -> str:
    text = io.StringIO()
    YAML().dump(document, text)
    return text.getvalue()


def _read(path: Path) -> Any:
    if path.stat().st_size > _MAX_BYTES:
        raise UsageError(f"{path.name}: it is larger than the limit of {_MAX_BYTES >> 20} MB. Is it the right file?")
    text = decode(path.read_bytes()).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    try:
        document = YAML().load(text) or {}
        _check_size(document, path.name)
    except RecursionError:
        raise UsageError(f"{path.name}: it is nested deeper than the limit of {_MAX_DEPTH} levels.") from None
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = " ".join(str(getattr(error, "problem", None) or error).split())
        raise UsageError(f"{path.name}{line}: not valid YAML ({problem}). Correct it; indent with spaces.") from None
    return document


def _check_size(document: Any, name: str) -> None:
    """Aliases let a few lines stand for billions of values."""
    level, values = [document], 0
    for _ in range(_MAX_DEPTH):
        holders = [node.values() if isinstance(node, dict) else node for node in level if isinstance(node, dict | list)]
        if (values := values + sum(map(len, holders))) > _MAX_VALUES:
            raise UsageError(f"{name}: it stands for more than the limit of {_MAX_VALUES:,} values. Use fewer aliases.")
        level = [value for holder in holders for value in holder]
    if level:
        raise RecursionError


def _name(key: Any) -> str:
    """A key such as 007 keeps its zeros: it names a folder."""
    return to_yaml(key).split()[0] if isinstance(key, ScalarInt) else str(key)


def _plain(node: Any) -> Any:
    """The document without YAML's own types. A number with a decimal comma is a number."""
    if isinstance(node, Mapping):
        return {_name(key): _plain(value) for key, value in node.items()}
    if isinstance(node, str) and _DECIMAL_COMMA.fullmatch(node):
        return node.replace(",", ".")
    return [_plain(item) for item in node] if isinstance(node, list) else node


def _merge(document: Any, changes: Mapping[str, Any]) -> None:
    written = {_name(key): key for key in document}
    for name, value in changes.items():
        key = written.get(name, name)
        if isinstance(value, Mapping) and document.get(key):
            _merge(document[key], value)
        else:
            document[key] = value
