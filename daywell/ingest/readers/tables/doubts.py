"""The columns of a plain table that are no measures, and the caution for those that are not understood."""

import re
from statistics import median

from daywell.core.catalogue import Catalogue
from daywell.core.channels import WEAR_FLAGS
from daywell.ingest.readers.tables.names import Name

_POSITIONS = r"lat|lon|lng|latitude|longitude"
_BOOKKEEPING = re.compile(
    rf"(gps)?({_POSITIONS})|index|row|line|serial(number|no)?|version|firmware|timezone|(utc|tz)offset"
)
_IN_DAILY_NAMES = re.compile(rf"\b({_POSITIONS}|id|uuid|guid|version|ver|timestamp)\b")
_ID_OR_STAMP = re.compile(r"\d{10,}|\d\.\d+[eE]\+1\d")
_LISTED = 12


def is_bookkeeping(name: Name, cells: list[str], *, daily: bool) -> bool:
    """Whether a numeric column holds ids, versions, positions or times. Ready-made features may be named after them."""
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name.written[:300]).lower()
    if _BOOKKEEPING.fullmatch(name.plain) or words.endswith((" id", " uuid", " version")):
        return True
    if not daily:
        return False
    long_numbers = bool(cells) and all(map(_ID_OR_STAMP.fullmatch, cells[:20]))
    return long_numbers or bool(_IN_DAILY_NAMES.search(words)) or name.written_unit.lower() == "deg"


def is_of_the_body(name: Name, cells: list[str]) -> bool:
    """Whether a plain temperature is a thermometer's. Skin and rooms are cooler."""
    if not re.fullmatch(r"temp(erature|eratur|érature|eratura|eratuur)?|fever|fieber", name.plain):
        return False
    numbers = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"\d{1,3}([.,]\d+)?", cell)]
    degrees = [(number - 32) / 1.8 if number > 60 else number for number in numbers if number]
    return bool(degrees) and min(degrees) >= 35 and median(degrees) >= 36 and max(degrees) <= 43


def is_understood(measure: str, catalogue: Catalogue, *, daily: bool) -> bool:
    channels = () if daily else ("asleep", "enmo", "eda", "light", "temperature", "hrv_sdnn", *WEAR_FLAGS)
    return measure in catalogue.entries or measure in channels or (daily and measure.startswith("minutes_"))


def unknown_layout(taken: list[str], unknown: list[str], left_out: list[str], setting: str) -> str:
    parts = {"read": taken, "not understood, but kept under their own names": unknown, "left out": left_out}
    listed = ". ".join(f"{what.capitalize()}: {_some(names)}" for what, names in parts.items() if names)
    return f"it fits no known layout. {listed}. To say what a column is, map it in {setting}"


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(" ".join(name.split())[:80] for name in names[:_LISTED]) + more
