"""Times written as text, taken apart into the date, the time of day and the zone."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.clock import HOUR, MINUTE, SECOND

_STAMP = (
    r"^(?P<date>.*?)(?:(?:^|[T_ ,]+|\s+at\s+)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)"
    r"(?:[.,:](?P<fraction>\d{1,9})\d*)?)?(?P<rest>(?:[^\d:.,].*)?))?$"
)
_COMPACT = r"^(\d{4}-?\d\d-?\d\d)[T_ ](\d\d)[-.]?(\d\d)[-.]?(\d\d)"
_REST = re.compile(r"(?:([AP])\.? ?M\.?)? ?(?:(Z|UTC|GMT)? ?(?:([-+−])(\d\d?):?(\d\d)?(?::00)?)?|([A-Z]{3,5}))")
_CLOCK_FIELDS = (("hour", HOUR), ("minute", MINUTE), ("second", SECOND))
NO_ZONE = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Stamps:
    dates: list[str]
    """The distinct dates, as written."""
    date_index: np.ndarray
    clock: np.ndarray
    """Nanoseconds since midnight. Negative where the text is no time."""
    offset: np.ndarray
    """From UTC, or ``NO_ZONE``."""


def split_stamps(text: pa.Array, zone_names: dict[str, int]) -> Stamps:
    """``zone_names`` has the offsets of the abbreviations to accept. ``text`` must not be empty."""
    if re.match(_COMPACT, text[len(text) // 2].as_py()):
        text = pc.replace_substring_regex(text, _COMPACT, r"\1 \2:\3:\4")
    (dates, date_index), numbers, (rests, rest_index) = _split_alike(text) or _split_each(text)
    half_day, offset, known = np.array([_rest(rest, zone_names) for rest in rests], np.int64)[rest_index].T
    hour = np.where(half_day < 0, numbers["hour"], numbers["hour"] % 12 + half_day)
    known = known.astype(bool) & (numbers["minute"] < 60) & (numbers["second"] <= 60)
    known &= (half_day < 0) | (numbers["hour"] <= 12) | (half_day == 12)
    clock = hour * HOUR + numbers["minute"] * MINUTE + numbers["second"] * SECOND + numbers["fraction"]
    return Stamps(dates, date_index, np.where(known & (clock <= 24 * HOUR), clock, -1), offset)


_Distinct = tuple[list[str], np.ndarray]
_Parts = tuple[_Distinct, dict[str, np.ndarray], _Distinct]


def _split_each(text: pa.Array) -> _Parts:
    parts = pc.extract_regex(text, _STAMP)

    def field(name: str) -> pa.Array:
        return pc.struct_field(parts, name).fill_null("")

    def distinct(name: str) -> _Distinct:
        encoded = field(name).dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()

    digits = {name: pc.ascii_lpad(field(name), 1, "0") for name, _ in _CLOCK_FIELDS}
    digits["fraction"] = pc.ascii_rpad(field("fraction"), 9, "0")
    return distinct("date"), {name: each.cast(pa.int64()).to_numpy() for name, each in digits.items()}, distinct("rest")


def _split_alike(text: pa.Array) -> _Parts | None:
    """The same, ten times faster, where every stamp has its digits in the same places."""
    first = text[0].as_py()
    if len(text) < 1000 or len(first) > 60 or not first.isascii():
        return None
    ends = np.frombuffer(text.buffers()[1], np.int32)[text.offset : text.offset + len(text) + 1]
    found = re.match(_STAMP, first)
    if not found or not found["hour"] or np.any(np.diff(ends) != len(first)):
        return None
    letters = np.frombuffer(text.buffers()[2], np.uint8)[ends[0] : ends[-1]].reshape(len(text), -1).T.copy()
    for place in range(max(0, found.end("date") - 1), min(len(first), found.start("rest") + 1)):
        if not np.all(letters[place] - 48 < 10 if first[place].isdigit() else letters[place] == letters[place, 0]):
            return None

    def number(name: str) -> np.ndarray:
        total = np.zeros(len(text), np.int32)
        for place in range(*found.span(name)):
            total = total * 10 + (letters[place] - 48)
        return total.astype(np.int64)

    def distinct(name: str) -> _Distinct:
        part = letters[slice(*found.span(name))]
        changes = np.append(True, np.any(part[:, 1:] != part[:, :-1], axis=0))
        return [row.tobytes().decode("utf-8", "replace") for row in part.T[changes]], np.cumsum(changes) - 1

    numbers = {name: number(name) for name, _ in _CLOCK_FIELDS}
    numbers["fraction"] = number("fraction") * 10 ** (9 - len(found["fraction"] or ""))
    return distinct("date"), numbers, distinct("rest")


def _rest(text: str, zone_names: dict[str, int]) -> tuple[int, int, bool]:
    """What follows the time of day: the hours that AM or PM add (else -1), the offset, and whether it is readable."""
    found = _REST.fullmatch(" ".join(re.sub(r"\[[\w/+-]+\]$", "", text[:80]).upper().split()))
    if not found or (found[6] and found[6] not in zone_names):
        return -1, NO_ZONE, False
    half, utc, sign, hours, minutes, name = found.groups()
    offset = 0 if utc else zone_names.get(name, NO_ZONE)
    if sign:
        offset = (int(hours) * HOUR + int(minutes or 0) * MINUTE) * (1 if sign == "+" else -1)
    return {"A": 0, "P": 12}.get(half, -1), offset, offset == NO_ZONE or abs(offset) <= 15 * HOUR
