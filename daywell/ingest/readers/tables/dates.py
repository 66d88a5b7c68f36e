"""Dates as people write them, and the order of day and month."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date

import numpy as np

from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.times import DAY, MISSING
from daywell.params.sensors import DateOrder

_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|maa|mrt", "apr|avr|abr", "may|mai|mei|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
_DAYS_OF_A_MONTH = re.compile(r"\d\d? ?[-–] ?\d\d?\.? [a-z.]+|[a-z.]+ \d\d? ?[-–] ?\d\d?")
"""``Apr 9-15`` is a week, and no day in 2015."""
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_ORDERS: tuple[DateOrder, DateOrder] = ("day_first", "month_first")
_EPOCH = date(1970, 1, 1)


def parse_date(text: str, order: DateOrder) -> date | None:
    """``order`` matters only where the year comes last and the month is a number."""
    text = _plain(text)
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = int(found[1]), int(found[3]), int(found[4])
        day, month = (day, month) if order == "day_first" else (month, day)
    else:
        words = [word for word in re.findall("[a-z]+", text) if len(word) > 2]
        months = [number for number, names in enumerate(_MONTHS, 1) if len(words) == 1 and re.match(names, words[0])]
        numbers = re.findall(r"\d+", text)
        if not months or len(numbers) != 2 or max(map(len, numbers)) > 4 or _DAYS_OF_A_MONTH.fullmatch(text):
            return None
        month, (day, year) = months[0], map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    try:
        return date(year + (2000 if year < 69 else 1900 if year < 100 else 0), month, day)
    except ValueError:
        return None


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:60].strip().lower())
    return _WEEKDAY.sub("", "".join(letter for letter in letters if not unicodedata.combining(letter)))


class Dates:
    """Reads one file's dates. ``all_dates`` goes through the whole file, if its first rows leave the order open."""

    def __init__(
        self,
        name: str,
        options: ReadOptions,
        notes: Notes,
        all_dates: Callable[[], Iterable[list[str]]],
        *,
        steady: bool,
    ) -> None:
        self._name, self._options, self._notes, self._all_dates, self._steady = name, options, notes, all_dates, steady
        self._order: DateOrder | None = None

    def midnights(self, texts: list[str]) -> np.ndarray:
        """Wall times. A year before 1970 becomes that one, and one too late for 64 bits is missing."""
        if self._order is None and (doubtful := _order_dependent(texts)):
            self._order = self._notes.date_order = self._find_order(doubtful)
        days = [parse_date(text, self._order or "day_first") for text in texts]
        return np.array(
            [max((day - _EPOCH).days, 0) * DAY if day and day.year < 2200 else MISSING for day in days], np.int64
        )

    def _find_order(self, texts: list[str]) -> DateOrder:
        given = self._options.date_order or self._notes.date_order
        order = _shown(texts)
        if order is None and given is None:
            seen = dict.fromkeys(texts)
            for more in self._all_dates():
                seen |= dict.fromkeys(_order_dependent(more))
                if order := _shown(seen):
                    break
            order = order or self._likely(list(seen))
        order = order or given
        if order is None:
            raise UnreadableFileError(
                f"in dates such as {texts[0]}, day and month cannot be told apart. Set {self._setting()}: day_first "
                "or month_first in params.yaml (for inspect, --date-order)."
            )
        self._notes.warn(f"dates such as {texts[0]} are read {order.replace('_', ' ')}")
        return order

    def _likely(self, texts: list[str]) -> DateOrder | None:
        if all("." in text for text in texts):
            return "day_first"
        days = {order: sorted({day for text in texts if (day := parse_date(text, order))}) for order in _ORDERS}
        for order, dates in days.items():
            if any(f"{day:%Y-%m-%d}" in self._name for day in dates[:1]):
                return order
        for order, dates in days.items():
            steps = np.diff([day.toordinal() for day in dates])
            if len(steps) >= (1 if self._steady else 2) and np.median(steps) == 1:
                self._notes.warn(
                    f"no day is past the 12th, so day and month are told apart only by the days following each "
                    f"other. To be sure, set {self._setting()}"
                )
                return order
        return None

    def _setting(self) -> str:
        return "date_order" if self._options.sensor == "<name>" else self._options.setting("date_order")


def _order_dependent(texts: Iterable[str]) -> list[str]:
    return [
        text
        for text in dict.fromkeys(texts)
        if _YEAR_LAST.fullmatch(_plain(text)) and parse_date(text, "day_first") != parse_date(text, "month_first")
    ]


def _shown(texts: Iterable[str]) -> DateOrder | None:
    """The order under which more of the dates exist."""
    day_first, month_first = (sum(parse_date(text, order) is None for text in texts) for order in _ORDERS)
    if min(day_first, month_first) > max(1, max(day_first, month_first) / 10):
        raise UnreadableFileError("some of its dates have the day first and some the month. Write them as 2026-03-01.")
    return None if day_first == month_first else "day_first" if day_first < month_first else "month_first"
