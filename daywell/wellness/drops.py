"""A pulse or a breathing rate that drops far. Somewhat lower is no evidence of illness, but far lower may be."""

import numpy as np

from daywell.core.measure import Measure
from daywell.wellness.reasons import Change, against_band
from daywell.wellness.wording import seriousness

_SHARE, _HALF_BANDS = 0.2, 3.0
"""How far below the centre of its band a value must lie: as a share of it, and in halves of the band's width."""


def find_drops(
    values: np.ndarray, low: np.ndarray, high: np.ndarray, day: np.ndarray, measures: list[Measure]
) -> dict[int, Change]:
    """The most serious of each row that has one. It is news on its second day, since one may be an artefact."""
    found: dict[int, Change] = {}
    for column in sorted(range(len(measures)), key=lambda column: seriousness(measures[column])):
        measure = measures[column]
        if measure.family in ("heart", "breathing") and measure.direction == "high":
            rows = np.flatnonzero(np.isfinite(values[:, column]))
            value, bottom, top = (table[rows, column] for table in (values, low, high))
            centre = (bottom + top) / 2
            dropped = centre - value >= np.maximum(_SHARE * centre, _HALF_BANDS * (top - centre))
            run = 0
            for place in np.flatnonzero(dropped).tolist():
                run = run + 1 if place and dropped[place - 1] else 1
                since = day[rows[place - run + 1]] if run > 1 else None
                text = against_band(measure, value[place], bottom[place], top[place], since)
                found.setdefault(int(rows[place]), Change(measure.label, text, new=run == 2))
    return found
