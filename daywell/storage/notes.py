"""What the care team writes down about a person: ``notes.csv`` and ``profile.yaml``.

People edit both by hand. What cannot be read is named as a problem, and the rest still counts.
"""

import csv
import io
import re
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from pydantic import ValidationError
from ruamel.yaml import YAML, YAMLError

from daywell.core.encodings import decode
from daywell.core.errors import UsageError, suggestion, unopened
from daywell.core.files import write_text
from daywell.params.profile import Profile

NOTES, PROFILE = "notes.csv", "profile.yaml"
Kind = Literal["seen", "ill", "well", "away", "new_normal"]
KINDS = get_args(Kind)
CLOSING = ("seen", "ill", "well")
"""The kinds that say that someone has looked at the alerts."""

_MOST_BYTES = {NOTES: 8 << 20, PROFILE: 64 << 10}
_FORMULA = ("=", "+", "-", "@")


class Note(NamedTuple):
    start: date
    end: date
    kind: str
    text: str = ""
    by: str = ""


@dataclass
class Care:
    notes: list[Note] = field(default_factory=list)
    profile: Profile = field(default_factory=Profile)
    problems: list[str] = field(default_factory=list)

    def of_kind(self, *kinds: str) -> list[Note]:
        return [note for note in self.notes if note.kind in kinds]

    @property
    def seen_through(self) -> date:
        return max((note.end for note in self.of_kind(*CLOSING)), default=date.min)


def read_care(folder: Path) -> Care:
    """From a person's folder of recordings."""
    care = Care()
    for name, read in ((NOTES, _read_notes), (PROFILE, _read_profile)):
        try:
            if text := _text(folder / name):
                read(text, care)
        except (UsageError, OSError, csv.Error) as error:
            care.problems.append(f"{name}: {unopened(error) if isinstance(error, OSError) else error}")
    return care


def add_note(folder: Path, note: Note) -> None:
    """As a new last row, in the file's own order of columns. The rows that are there stay as they are.

    A note that is the same as the last is not added again, so a request may be repeated.
    """
    _checked(note)
    try:
        delimiter, header, rows = _table(_text(folder / NOTES))
    except (UsageError, csv.Error) as error:
        raise UsageError(f"{folder / NOTES}: {error}") from None
    header += [name for name in Note._fields if name not in header]
    cells = {name: _as_text(str(value)) for name, value in note._asdict().items()}
    text = io.StringIO()
    row = [cells.get(name, "") for name in header]
    rows += [row] * (rows[-1:] != [row])
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([header, *rows])
    write_text(folder / NOTES, text.getvalue())


def kind_named(written: str) -> str:
    """``New normal`` is ``new_normal``."""
    return "_".join(written.lower().replace("-", " ").split())


def _text(path: Path) -> str:
    if not path.is_file():
        return ""
    if path.stat().st_size > _MOST_BYTES[path.name]:
        raise UsageError(f"it is larger than the limit of {_MOST_BYTES[path.name] >> 10:,} kB. Is it the right file?")
    return decode(path.read_bytes())


def _table(text: str) -> tuple[str, list[str], list[list[str]]]:
    text = text.lstrip("\ufeff\r\n")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    header, *rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)) or [[]]
    header = [name.strip().lower() for name in header]
    if header and not {"start", "kind"} <= set(header):
        raise UsageError("its first line must name the columns: start,end,kind,text,by.")
    return delimiter, header, rows


def _read_notes(text: str, care: Care) -> None:
    _, header, rows = _table(text)
    for number, row in enumerate(rows, 2):
        cells = dict.fromkeys(Note._fields, "") | dict(zip(header, map(str.strip, row), strict=False))
        if not any(cells.values()):
            continue
        try:
            days = _day(cells["start"] or cells["end"]), _day(cells["end"] or cells["start"])
            kind = kind_named(cells["kind"])
            care.notes.append(_checked(Note(*days, kind, _from_text(cells["text"]), _from_text(cells["by"]))))
        except UsageError as error:
            care.problems.append(f"{NOTES}, row {number}: {error}")


def _day(written: str) -> date:
    try:
        return date.fromisoformat(written[:10])
    except ValueError:
        raise UsageError(f"{written[:30]!r} is no day. Write days as 2026-03-14.") from None


def _checked(note: Note) -> Note:
    if note.kind not in KINDS:
        raise UsageError(f"{note.kind[:30]!r} is no kind of note. {suggestion(note.kind, KINDS)}")
    if note.end < note.start:
        raise UsageError(f"the note ends on {note.end}, before it starts on {note.start}. Correct its days.")
    return note


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    cell = " ".join(re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", cell).split())
    return "'" * cell.startswith(_FORMULA) + cell


def _from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA) else cell


def _read_profile(text: str, care: Care) -> None:
    """A wrong key costs only itself: a misspelt contact must not undo the person's limits."""
    try:
        given = YAML(typ="base").load(text) or {}  # All is text, so a telephone number keeps its zero.
    except (YAMLError, ValueError, RecursionError) as error:
        line = f" at line {mark.line + 1}" if (mark := getattr(error, "problem_mark", None)) else ""
        raise UsageError(f"it is not valid YAML{line}, so the study's limits hold. Correct it.") from None
    if not isinstance(given, dict):
        raise UsageError("write it as keys with values: name, contact and limits.")
    limits = given.pop("limits") if isinstance(given.get("limits"), dict) else {}
    kept = {key: value for key, value in given.items() if value and _valid({key: value}, care)}
    kept["limits"] = {name: value for name, value in limits.items() if _valid({"limits": {name: value}}, care)}
    care.profile = Profile.model_validate(kept)


def _valid(part: dict[str, Any], care: Care) -> bool:
    try:
        Profile.model_validate(part)
    except ValidationError as invalid:
        error = invalid.errors(include_input=False)[0]
        cause = error.get("ctx", {}).get("error")
        keys = [str(key) for key in (*error["loc"], getattr(cause, "key", "")) if key not in ("", "[key]")]
        care.problems.append(f"{PROFILE}: {'.'.join(keys)}: {cause or error['msg'] + '.'} It is not in use.")
        return False
    return True
