"""The tables in one file of an app's export, as columns of text, with the layouts that they fit."""

import csv
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers import limits
from daywell.ingest.readers.exports.apps import APPS, FITBIT
from daywell.ingest.readers.exports.layout import App, Layout, plain
from daywell.ingest.readers.files import File
from daywell.ingest.readers.request import Notes

_TITLE_LINES = 8
_SECTION = re.compile(r'^"?([^\W\d]+)["\t,;]*\n(?="?[^\W\d][^\n]*[,;\t])', re.MULTILINE)
_WEBSITE = re.compile(
    r'(?m)^"?(Body|Foods|Activities|Sleep)["\t,;]*\n"?(Date|Start Time)"?[,;\t]'
    r"|^(Körper|Aktivitäten|Schlaf|Corps|Activités|Sommeil|Cuerpo|Actividades|Sueño|Corpo|Attività|Sonno|アクティビティ|睡眠)"
    r'\n[^"\n]+\n"\d[^"\n]+","\d'
)
_YEAR_APART = re.compile(r"^([^\W\d]{3,9}\.? \d\d?), (\d{4},)")
"""Garmin writes ``Dec 31, 2025`` without quotation marks."""
_JSON = re.compile(r'\s*(\[\s*[{\]]|\{\s*")')


@dataclass(frozen=True)
class Records:
    layouts: list[Layout]
    header: list[str]
    """The ``plain`` names."""
    cells: Callable[[str], list[str]]
    delimiter: str = ","


def app_of(file: File) -> App | None:
    """The app whose table this file is, judging by its first lines."""
    text = file.head_text
    if _JSON.match(text):
        return next((app for app in APPS if re.search(app.json, f"/{file.name}\n{text}")), None)
    if _is_website(file):
        return FITBIT
    if titled := next((app for app in APPS if re.match(f'"?({app.listed}|{app.title})', text)), None):
        return titled
    found = _header(text.split("\n", _TITLE_LINES + 2), file.name, APPS)
    return found.app if found else None


def records(file: File, app: App, notes: Notes) -> Iterator[Records]:
    text = file.whole_text().replace("\r\n", "\n").replace("\r", "\n")
    if _JSON.match(text):
        yield from _from_json(text, file.name, app, notes)
    elif _is_website(file):
        for section in _SECTION.split(text)[2::2]:
            lines = re.split(r'\n["\t,;]*\n(?![\n"\t,;]*\d)', section)[0].split("\n")
            yield from _from_lines(lines, f"{file.name}#", app, notes)
    elif re.match(f'"?{app.listed}', text):
        pairs = [cells[:2] for line in text.split("\n")[:200] if len(cells := _cells(line, ",")) > 1]
        row = {plain(name): [value] for name, value in reversed(pairs)}
        yield Records([layout for layout in app.layouts if layout.fits(row, file.name)], list(row), row.__getitem__)
    else:
        lines = text.split("\n")
        yield from _from_lines(lines[:-1] if file.cut_off else lines, file.name, app, notes)


def _is_website(file: File) -> bool:
    named = file.base_name.startswith("fitbit_export")
    return bool(_WEBSITE.search(file.head_text[:500]) or (named and _SECTION.match(file.head_text)))


@dataclass(frozen=True)
class _Header:
    app: App
    layouts: list[Layout]
    names: list[str]
    line: int
    delimiter: str


def _header(lines: list[str], path: str, apps: tuple[App, ...]) -> _Header | None:
    for number, line in enumerate(lines[:_TITLE_LINES]):
        delimiter = max(",;\t|", key=line.count)
        if delimiter not in line or len(line) > 20_000 or line[0].isdigit():
            continue
        written = _cells(line, delimiter)
        first = _cells(lines[number + 1][:20_000], delimiter) if number + 1 < len(lines) else []
        shown = "\n".join(",".join(cell.strip().replace(",", ".") for cell in row) for row in (written, first))
        for app in apps:
            english = next((names for pattern, names in app.translated.items() if re.search(pattern, shown)), "")
            own, translated = list(map(plain, written)), list(map(plain, english.split(",")))
            if english == "date time":  # The date and the time of day stand in two columns, which are read as one.
                translated.append("")
            choices = [translated + own[len(translated) :]] if english else []
            # Names that are known as they stand come first: the order of columns is the lesser evidence.
            for names in (own, *choices):
                layouts = [layout for layout in app.layouts if layout.fits(names, f"/{path}")]
                if any(layout.measures for layout in layouts) or (layouts and (names is not own or not choices)):
                    return _Header(app, layouts, names, number, delimiter)
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    """Each line stands alone, so that a stray quotation mark costs no other."""
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _from_lines(lines: list[str], path: str, app: App, notes: Notes) -> Iterator[Records]:
    found = _header(lines, path, (app,))
    if found and (refusal := next((layout.refusal for layout in found.layouts if layout.refusal), "")):
        raise UnreadableFileError(refusal)
    if found is None or not any(layout.measures for layout in found.layouts):
        return
    names, blank = found.names, f'{found.delimiter} "\0\x1a'
    body = (line for line in lines[found.line + 1 :] if line.strip(blank) and line != lines[found.line])
    rows = [_cells(_YEAR_APART.sub(r"\1 \2", line), found.delimiter) for line in body if not line.startswith("#")]
    width = max((place + 1 for place, name in enumerate(names) if name), default=0)
    spills = any(layout.free_tail for layout in found.layouts)
    whole = [row for row in rows if len(row) >= width and (spills or not "".join(row[len(names) :]).strip())]
    if len(widths := Counter(map(len, rows))) == 1 and min(widths) < width:
        raise UnreadableFileError("its rows have fewer cells than its header. Export it again.")
    notes.tally("dropped {} rows that do not match their header", len(rows) - len(whole))

    def cells(name: str) -> list[str]:
        place = names.index(name)
        if name == "datetime" and names[place + 1 : place + 2] == [""]:
            return [f"{row[place]} {row[place + 1]}" for row in whole]
        return [row[place] for row in whole]

    yield Records(found.layouts, names, cells, found.delimiter)


def _from_json(text: str, path: str, app: App, notes: Notes) -> Iterator[Records]:
    try:
        document = _parse(text, notes)
    except RecursionError:
        raise limits.exceeded("the nesting of its JSON", "about 1,000 levels", "Export it again.") from None
    for table in document.values() if isinstance(document, dict) else [document]:
        table = table.get("data") if isinstance(table, dict) else table
        entries = [entry for entry in table if isinstance(entry, dict)] if isinstance(table, list) else []
        keys: dict[str, tuple[str, ...]] = {}
        for entry in entries[:: len(entries) // 2000 + 1]:
            for key, value in entry.items():
                for route in [(key, inner) for inner in value] if isinstance(value, dict) else [(key,)]:
                    keys.setdefault(plain("".join(route)), route)
        if layouts := [layout for layout in app.layouts if layout.measures and layout.fits(keys, f"/{path}")]:
            yield Records(layouts, list(keys), partial(_values, entries, keys))


def _values(entries: list[dict[str, Any]], keys: dict[str, tuple[str, ...]], name: str) -> list[str]:
    values: list[Any] = entries
    for key in keys[name]:
        values = [value.get(key) if isinstance(value, dict) else None for value in values]
    return ["" if value is None else str(value)[:100] for value in values]


def _parse(text: str, notes: Notes) -> Any:
    """Of a damaged list, the entries that are whole: each begins with the key that the first one does."""
    try:
        return json.loads(text, strict=False)
    except ValueError as error:
        damage = f"its JSON is damaged or cut off ({error})"
    entries, decoder = [], json.JSONDecoder(strict=False)
    if first := re.match(r'\s*\[\s*\{\s*("\w+")', text):
        starts = [found.start() for found in re.finditer(rf"\{{\s*{first[1]}", text)]
        for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
            try:
                entries.append(decoder.raw_decode(text[start:end])[0])
            except ValueError:
                continue
    if not entries:
        raise UnreadableFileError(f"{damage}. Export it again.")
    notes.repair(f"{damage}, and only its whole entries are read")
    return entries
