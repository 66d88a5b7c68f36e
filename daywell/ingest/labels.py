"""Adds to a person's ``labels.csv``, and leaves what they wrote there as it is."""

import csv
import io
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from daywell.core.clock import iso
from daywell.core.errors import DaywellError, UnreadableFileError
from daywell.core.kinds import LABELS
from daywell.ingest import readers
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.storage.durable import write_durably
from daywell.study import Study


class Label(NamedTuple):
    """Instants, and names of which one may be empty."""

    start: int
    end: int
    activity: str
    context: str = ""


def stored_labels(study: Study, person: str) -> list[Label]:
    """What the file holds now, whether or not a run has read it."""
    path = _path(study, person)
    try:
        return _read(path, study, person)
    except UnreadableFileError as error:
        raise DaywellError(f"{person}/{path.name}: {error}") from None


def add_labels(study: Study, person: str, labels: Iterable[Label]) -> int:
    """Append the parts of these labels that say something new, and count the rows added.

    Time that has an activity keeps it, since overlapping activities would have the whole file set aside.
    """
    path, timezone, known = _path(study, person), study.timezone(person), stored_labels(study, person)
    before = len(known)
    for label in labels:
        fresh = _uncovered(label, [old for old in known if old.activity]) if label.activity else []
        known += fresh
        if label.context:
            known += _uncovered(label._replace(activity=""), [old for old in known if old.context])
    if len(known) == before:
        return 0
    try:
        content = _appended(path.read_bytes().decode() if path.exists() else "", known[before:], timezone).encode()
        with tempfile.TemporaryDirectory() as scratch:
            (trial := Path(scratch, path.name)).write_bytes(content)
            intact = len(_read(trial, study, person)) == len(known)
    except (ValueError, UnreadableFileError):
        intact = False
    if not intact:
        raise DaywellError(
            f"{person}/{path.name}: rows cannot be added to a file of this form. Save it as CSV in UTF-8, with the "
            "columns start,end,activity and ISO 8601 times."
        )
    write_durably(path, content)
    return len(known) - before


def _path(study: Study, person: str) -> Path:
    return next((study.raw / person).glob("[Ll][Aa][Bb][Ee][Ll][Ss].[Cc][Ss][Vv]"), study.raw / person / "labels.csv")


def _read(path: Path, study: Study, person: str) -> list[Label]:
    if not path.exists() or len(path.read_bytes().strip().splitlines()) < 2:
        return []
    options = ReadOptions(LABELS, study.timezone(person), date_order=study.params.date_order, person=person)
    return [
        Label(int(start), int(end), activity, context)
        for rows in readers.read(path, options, Notes())
        for start, end, activity, context in zip(
            rows.time,
            rows.channels["end"],
            rows.channels["activity"],
            rows.channels.get("context", [""] * len(rows)),
            strict=True,
        )
    ]


def _uncovered(label: Label, others: list[Label]) -> list[Label]:
    parts, start = [], label.start
    for other in sorted(other for other in others if other.start < label.end and other.end > label.start):
        parts.append(label._replace(start=start, end=other.start))
        start = max(start, other.end)
    # Times are written to the microsecond, which can leave a sliver beside a label that is there already.
    return [part for part in (*parts, label._replace(start=start)) if part.end - part.start > 1000]


def _appended(text: str, labels: list[Label], timezone: str) -> str:
    """New rows take the file's delimiter, order of columns, line ends and kind of time."""
    text = text if text.strip() else "start,end,activity,context\n"
    delimiter = max(",;\t", key=text.splitlines()[0].count)
    header, *rows = filter(None, csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    names = [name.strip("\ufeff ").lower() for name in header]
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\r\n" if "\r\n" in text else "\n")
    if "context" not in names and any(label.context for label in labels):
        names.append("context")
        writer.writerows([[*header, "context"], *([*row, ""] for row in rows)])
    else:
        out.write(text if text.endswith("\n") else text + writer.dialect.lineterminator)
    example = rows[0][names.index("start")].strip() if rows else ""

    def written(instant: int) -> str:
        if not example.replace(".", "", 1).isdigit():
            return iso(instant, timezone)
        unit = 1000 ** round((len(str(instant)) - len(example.partition(".")[0])) / 3)
        return str(instant // unit) if instant % unit == 0 else repr(instant / unit)

    for label in labels:
        cells = label._asdict() | {"start": written(label.start), "end": written(label.end)}
        writer.writerow([cells.get(name, "") for name in names])
    return out.getvalue()
