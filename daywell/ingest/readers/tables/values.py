"""Cells as numbers and as names."""

import re
import unicodedata
from collections import Counter
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers.request import Notes

_EMPTY = frozenset(("", "na", "n/a", "nan", "null", "none", "-", "--", ".", "#n/a", "<na>", "nat"))
_FLAGS = {"true": 1.0, "false": 0.0}
_EITHER = r"^\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*$"
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_COMMA_DECIMAL = r"^\s*[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][-+]?\d+)?\s*$"
_POINT_DECIMAL = r"^\s*[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+)\.\d+([eE][-+]?\d+)?\s*$"
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_WITH_UNIT = re.compile(r"(.*\d)\s*(?:%|°?[a-zµμ]{1,7}(?:/[a-z]+\^?2?)?)")


def as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = column.cast(pa.timestamp(column.type.unit, "UTC"))
    return pc.utf8_trim_whitespace(column.cast(pa.string())).fill_null("")


def is_text(column: pa.Array) -> bool:
    return column.type in (pa.string(), pa.large_string(), pa.string_view(), pa.binary())


def is_empty(cell: str) -> bool:
    return cell.strip().lower() in _EMPTY


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", _CONTROL.sub("", text)).split())


def label_name(text: str) -> str:
    """Labels that differ only in case or spaces are one label."""
    return tidy(text).lower()


def names(column: pa.Array, *, lower: bool) -> np.ndarray:
    """Without ``lower``, spellings that differ in case become the commonest of them."""
    encoded = as_text(column).dictionary_encode()
    indices, spellings = encoded.indices.to_numpy(), list(map(tidy, encoded.dictionary.to_pylist()))
    usual = {spellings[index].lower(): spellings[index] for index in np.argsort(np.bincount(indices), kind="stable")}
    return np.array([name.lower() if lower else usual[name.lower()] for name in spellings], object)[indices]


def holds_numbers(cells: list[str]) -> bool:
    """Whether a column's first cells leave it open that it is numeric."""
    filled = [cell for cell in cells if not is_empty(cell)]
    return 2 * sum(np.isfinite(_number(cell, ".")) for cell in filled[:40]) >= len(filled[:40])


class Numbers:
    """Reads one file's numbers. A value such as 1,234 is read as the file's other values are written."""

    def __init__(self, delimiter: str, notes: Notes, *, sampled: bool) -> None:
        self._delimiter, self._notes, self._sampled = delimiter, notes, sampled
        self._marks: Counter[str] = Counter()

    def look_at(self, columns: list[pa.Array]) -> None:
        """Count the values that show their decimal mark beyond doubt."""
        texts = [column.cast(pa.string()) for column in columns if is_text(column)]
        if texts and self._marks.total() < 20:
            cells = pc.unique(pa.concat_arrays([text[: 200_000 // len(texts) + 1] for text in texts]))
            cells = cells.filter(pc.invert(pc.match_substring_regex(cells, _EITHER)))
            for mark, pattern in ((",", _COMMA_DECIMAL), (".", _POINT_DECIMAL)):
                self._marks[mark] += pc.sum(pc.match_substring_regex(cells, pattern)).as_py() or 0
            if self._marks[","] > self._marks["."]:
                self._notes.warn("numbers have decimal commas")

    def read(self, column: pa.Array, name: str) -> tuple[np.ndarray, int]:
        """The values, with NaN for what is no number, and how many of those cells were not empty."""
        if not is_text(column):
            kind = column.type if column.type == pa.float32() else pa.float64()
            with suppress(pa.ArrowNotImplementedError):
                return column.cast(kind, safe=False).to_numpy(zero_copy_only=False), 0
        text = as_text(column)
        mark = self._mark(text, name)
        simple = text if mark == "." else pc.replace_substring(pc.replace_substring(text, ".", "!"), ",", ".")
        plain = pc.match_substring_regex(simple, _PLAIN)
        values = pc.if_else(plain, simple, None).cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
        others = text.filter(pc.invert(plain)).dictionary_encode()
        cells, indices = others.dictionary.to_pylist(), others.indices.to_numpy()
        parsed = np.array([_number(cell, mark) for cell in cells], float)
        values[~plain.to_numpy(zero_copy_only=False)] = parsed[indices]
        unreadable = np.isnan(parsed) & ~np.array(list(map(is_empty, cells)), bool)
        return values, int(unreadable[indices].sum())

    def _mark(self, text: pa.Array, name: str) -> str:
        doubtful = text.filter(pc.match_substring_regex(text, _EITHER))
        example = doubtful[0].as_py() if len(doubtful) else ""
        if example and name == "steps" and self._only_groups(text, example):
            self._notes.warn(f"{example} steps are read as thousands")
            return "." if "," in example else ","
        if self._marks.total():
            return "," if self._marks[","] > self._marks["."] else "."
        # Beside 950, 8.833 may well be thousands where semicolons suggest that a point is no decimal mark.
        hundreds = example and self._delimiter == ";" and pc.any(pc.match_substring_regex(text, r"^\d{3}$")).as_py()
        if "," not in example and (self._sampled or not hundreds):
            return "."
        if "," in example and (self._delimiter == ";" or self._sampled):
            self._notes.warn("numbers have decimal commas")
            return ","
        raise UnreadableFileError(
            f"{example} in the column {name} can be a fraction or thousands. Save it with commas between the "
            "columns, decimal points and no marks for thousands."
        )

    @staticmethod
    def _only_groups(text: pa.Array, example: str) -> bool:
        """Steps are whole, unless other cells of the column have a fraction after the same mark."""
        mark = re.escape(example[-4])
        return not pc.any(pc.match_substring_regex(text, rf"{mark}(\d{{1,2}}|\d{{4,}})$|(^0|\d{{4}}){mark}")).as_py()


def _number(cell: str, mark: str) -> float:
    """One cell that is not written plainly. ``mark`` is the decimal mark to assume where the cell leaves it open."""
    text = unicodedata.normalize("NFKC", cell[:60]).strip().lower().replace("−", "-").replace("–", "-")
    if text in _FLAGS:
        return _FLAGS[text]
    if unit := _WITH_UNIT.fullmatch(text):
        text = unit[1]
    if negative := re.fullmatch(r"\((.*)\)|(.+)-", text):
        text = f"-{negative[1] or negative[2]}"
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)
    if not re.match(_EITHER, text):
        if re.fullmatch(r"[-+]?\d{1,3}(\.\d{3}){2,}", text) or re.match(_COMMA_DECIMAL, text):
            mark = ","
        elif re.fullmatch(r"[-+]?\d{1,3}(,\d{3}){2,}", text) or "," not in text or re.match(_POINT_DECIMAL, text):
            mark = "."
        else:
            return np.nan
    text = text.replace(",", "") if mark == "." else text.replace(".", "").replace(",", ".")
    return float(text) if re.match(_PLAIN, text) else np.nan
