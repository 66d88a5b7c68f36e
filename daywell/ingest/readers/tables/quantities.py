"""A measure's cells as numbers in its unit: durations, pairs such as 142/88, ``Low``, and units stated or not."""

import re
import unicodedata

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from daywell.core.catalogue import Catalogue
from daywell.core.measure import Measure
from daywell.core.units import unit_named
from daywell.ingest.readers.request import Notes
from daywell.ingest.readers.tables import values
from daywell.ingest.readers.tables.names import Name

_SPELLINGS = {
    "°f": r"(°|deg(rees?)?)?f(ahrenheit)?",
    "°c": r"(°|deg(rees?)?)?(c|cel|celsius|centigrade)",
    "kg": r"kgs?|kilo(gram)?s?",
    "lb": r"lbs?|lbav|pounds?",
    "st": r"st|stones?",
    "mg/dl": r"mg(/|per)?dl",
    "mmol/l": r"mmol((/|per)?l)?",
    "mmhg": r"mmhg",
    "%": r"%|pct|percent",
    "bpm": r"bpm|(beats|counts?)?/min",
}
_PAIR = r"^(?P<first>\d{2,3})\s*(?:/|over)\s*(?P<second>\d{2,3})\s*(?:mm ?hg)?(?:\s*/\s*\d{2,3}|\s*\(.*\))?$"
_HOURS_AND_MINUTES = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?")
_IN_WORDS = re.compile(r"(?:pt)?(\d+) ?(?:h[a-z]*|std\.?) ?(\d+) ?(?:m[a-z]*\.?)?()")
_UNIT_AFTER = re.compile(r"([-+]?[\d.,]*\d) ?([^\d\s.,].*)")
_OFF_THE_SCALE = (
    re.compile(r"low?|niedrig|bas(se)?|baj[oa]|basso|laag|< ?[\d.,]+"),
    re.compile(r"hi(gh)?|hoch|haute?|élevée?|alt[oa]|hoog|> ?[\d.,]+"),
)
_LARGEST_DEVIATION = 15
"""A temperature nearer to zero than this is a distance from the device's baseline."""


def spelt(unit: str) -> str:
    """As the catalogue spells it."""
    plain = re.sub(r"[\s_\[\]]", "", unicodedata.normalize("NFKC", unit).lower())
    known = next((name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), unit_named(unit))
    return unit.lower() if known in (None, "other") else str(known)


def measure_and_unit(name: Name, given: str, catalogue: Catalogue) -> tuple[str, str]:
    """The measure that a column holds and the unit that its name states, as in ``skin_temp_f``."""
    known, unit = catalogue.named(given), name.written_unit or name.unit or ""
    if known and not unit and "hours" in name.plain and catalogue.describe(known).unit == "min":
        return known, "h"
    words = re.split(r"[_ ]+", given)
    for cut in range(len(words) - 1, 0, -1) if known is None else ():
        if measure := catalogue.named("_".join(words[:cut])):
            ending, entry = spelt("_".join(word for word in words[cut:] if word != "in")), catalogue.describe(measure)
            # heart_rate_min and sleep_minutes_min are minima.
            if ending != "min" and ending in (spelt(entry.unit), *entry.all_conversions):
                return measure, ending
    return known or given, unit


class Quantities:
    def __init__(self, numbers: values.Numbers, catalogue: Catalogue, notes: Notes) -> None:
        self._numbers, self._catalogue, self._notes = numbers, catalogue, notes

    def read(self, column: pa.Array, name: str, units: np.ndarray) -> dict[str, np.ndarray]:
        """The channels in a column. ``units`` has what the file states for each row, or an empty text."""
        measure = self._catalogue.describe(name)
        if measure.parts:
            pairs = pc.extract_regex(pc.utf8_lower(values.as_text(column)), _PAIR).flatten()
            parts = [part.cast(pa.float64()).to_numpy(zero_copy_only=False) for part in pairs]
            if np.isfinite(parts[0]).any():
                filled = sum(not values.is_empty(cell) for cell in values.as_text(column).to_pylist())
                self._notes.tally("left out {} cells that hold no number", filled - np.isfinite(parts[0]).sum())
                return dict(zip(measure.parts, parts, strict=True))
        numbers, unreadable = self._numbers.read(column, name)
        numbers, written = numbers.astype(float), np.full(len(numbers), np.nan)
        if values.is_text(column) and measure.unit:
            written, units = self._words(column, name, measure, units)
            unreadable -= int((np.isnan(numbers) & np.isfinite(written)).sum())
        infinite = np.abs(numbers) > 1e100
        numbers[infinite | np.isfinite(written)] = np.nan
        if unreadable and np.isnan(numbers).all() and np.isnan(written).all():
            if name in self._catalogue.entries:
                self._notes.repair(f"left out {name}: its cells hold no numbers")
            return {}
        self._notes.tally("left out {} cells that hold no number", unreadable + infinite.sum())
        return {name: np.where(np.isfinite(written), written, self._converted(numbers, name, measure, units))}

    def _words(self, column: pa.Array, name: str, measure: Measure, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values of cells that are no plain numbers, and the units with those that cells give themselves."""
        encoded = pc.utf8_lower(values.as_text(column)).dictionary_encode()
        cells, rows = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        meant, own = np.full(len(cells), np.nan), np.full(len(cells), "", object)
        for place, cell in enumerate(cells):
            if measure.unit == "min" and (found := _HOURS_AND_MINUTES.fullmatch(cell) or _IN_WORDS.fullmatch(cell)):
                meant[place] = 60 * float(found[1]) + float(found[2]) + float(found[3] or 0) / 60
            elif found := _UNIT_AFTER.fullmatch(cell[:60]):
                own[place] = found[2]
            for pattern, end in zip(_OFF_THE_SCALE, measure.scale_ends or (), strict=False):
                if pattern.fullmatch(cell):
                    meant[place] = end
                    self._notes.warn(f"{name} beyond the device's scale is read as {measure.text(end)}")
        return meant[rows], np.where(own[rows] == "", units, own[rows])

    def _converted(self, numbers: np.ndarray, name: str, measure: Measure, units: np.ndarray) -> np.ndarray:
        conversions, result = measure.all_conversions, numbers.copy()
        readings = np.isfinite(numbers) & ~np.isin(numbers, measure.no_reading)
        if measure.unit == "°C" and 0 < 2 * np.sum(numbers > _LARGEST_DEVIATION) >= np.sum(readings & (numbers != 0)):
            result[unset := readings & (numbers == 0)] = np.nan
            readings &= ~unset
            self._notes.tally("left out {} temperatures of 0, which means no reading", unset.sum())
        codes, stated = pd.factorize(units)
        for code, written in enumerate(stated):
            rows = readings & (codes == code)
            if conversion := conversions.get(spelt(written)) or conversions.get(written.lower()):
                self._notes.warn(f"{name} is converted from {written} to {measure.unit or 'its stored unit'}")
                deviation = (measure.unit == "°C") & (np.abs(numbers[rows]) < _LARGEST_DEVIATION)
                result[rows] = numbers[rows] * conversion[0] + np.where(deviation, 0, conversion[1])
            elif rows.any():
                result[rows] = self._by_size(numbers[rows], name, measure, stated=bool(written))
        return result

    def _by_size(self, numbers: np.ndarray, name: str, measure: Measure, *, stated: bool) -> np.ndarray:
        """Values that only make sense in another unit. A stated unit gives way only where they cannot be in it."""
        low, high = measure.possible_range
        impossible = (numbers < low) | (numbers > high)
        for unit, (least, most) in measure.told_by_size.items():
            fits = (numbers >= least) & (numbers <= most)
            mostly = 2 * fits.sum() > len(numbers)
            if (other := fits & ((impossible & mostly) if stated else (impossible | mostly))).any():
                factor, offset = measure.all_conversions[unit]
                called = {"°f": "Fahrenheit", "h": "hours", "s": "seconds"}.get(unit, unit)
                self._notes.repair(f"{name} of {least:g} to {most:g} is read as {called}, not as {measure.unit}")
                numbers = np.where(other, numbers * factor + offset, numbers)
        return numbers
