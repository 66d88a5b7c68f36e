"""Why a day was flagged, in plain words and the measures' own units."""

from dataclasses import dataclass

import numpy as np

from daywell.core.measure import Measure
from daywell.wellness.history import LASTING_DAYS, from_scale
from daywell.wellness.slides import Slide
from daywell.wellness.wording import day_name, seriousness

_MOST_REASONS = 4
_TELLING = 1.2
"""The strength, in standard deviations, from which a measure is worth naming."""
_RECENT_DAYS = 3


@dataclass(frozen=True)
class Findings:
    """The arrays are days × measures."""

    measures: list[Measure]
    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    strength: np.ndarray
    adopted: np.ndarray
    """The new level, on the measure's scale, where a lasting change was learnt."""


def explain(
    findings: Findings, slides: dict[int, Slide], first_row: np.ndarray, day: np.ndarray, *, flagged: np.ndarray
) -> np.ndarray:
    """The reasons of each flagged row, and a note on any row where a lasting change was learnt."""
    reasons = np.full(len(day), "", object)
    for row in np.flatnonzero(flagged).tolist():
        earlier = slice(max(first_row[row], row - 3 * LASTING_DAYS), row + 1)
        parts = _reasons(findings, earlier, day[earlier], slides.get(row))
        reasons[row] = "; ".join(parts)
    for row, column in np.argwhere(np.isfinite(findings.adopted)):
        measure = findings.measures[column]
        if measure.direction != "none" and not (row in slides and slides[row].label == measure.label):
            level = float(from_scale(findings.adopted[row, column], measure))
            now = f"{measure.label} about {measure.text(level)}"
            note = f"lasting change: {now} for {LASTING_DAYS} days, now taken as usual"
            reasons[row] = "; ".join(filter(None, [reasons[row], note]))
    return reasons


def _reasons(findings: Findings, rows: slice, days: np.ndarray, slide: Slide | None) -> list[str]:
    """The measures outside their band, the most serious first. Failing those, the one that has been leaning out."""
    values, low, high = findings.values[rows], findings.low[rows], findings.high[rows]
    measures, strength = findings.measures, findings.strength[rows][-1]
    side = (values > high).astype(int) - (values < low)
    ranked = [column for column in np.argsort(-strength, kind="stable") if np.isfinite(strength[column])]
    telling = [column for column in ranked if strength[column] > _TELLING]
    outside: dict[str, int] = {}
    for column in telling or ranked[:1]:
        measure = measures[column]
        shown = measure.number(values[-1, column])
        plain = shown not in (measure.number(low[-1, column]), measure.number(high[-1, column]))
        if plain and _worrying(measure, side[-1, column]) and not (slide and slide.label == measure.label):
            # Steps, time walking and light activity are one fact.
            outside.setdefault(measure.family if measure.family in ("activity", "movement") else measure.label, column)

    parts = [slide.text] if slide else []
    for column in sorted(list(outside.values())[:_MOST_REASONS], key=lambda column: seriousness(measures[column])):
        measure, measured = measures[column], np.isfinite(values[:, column])
        band = f"usually {measure.number(low[-1, column])} to {measure.number(high[-1, column])}"
        run = int(np.cumprod(side[measured, column][::-1] == side[-1, column]).sum())
        since = f", since {day_name(days[measured][-run])}" * (run > 1)
        parts.append(f"{measure.label} {measure.text(values[-1, column])}, {band}{since}")
    return parts or [
        _leaning(measures[column], values[:, column], (low + high)[:, column] / 2, days) for column in ranked[:1]
    ]


def _leaning(measure: Measure, values: np.ndarray, centre: np.ndarray, days: np.ndarray) -> str:
    recent = np.flatnonzero(np.isfinite(values + centre))[-_RECENT_DAYS:]
    mean, usual = values[recent].mean(), centre[recent].mean()
    side = ("early", "late")[int(mean > usual)] if measure.clock else ("low", "high")[int(mean > usual)]
    level = f"{measure.text(mean)} on average, usually {measure.number(usual)}"
    return f"{measure.label} on the {side} side since {day_name(days[recent[0]])}: {level}"


def _worrying(measure: Measure, side: int) -> bool:
    return side != 0 and measure.direction in ("both", "high" if side > 0 else "low")
