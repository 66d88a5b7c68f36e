"""Why a day was flagged, in plain words and the measures' own units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from daywell.core.measure import Measure
from daywell.wellness.history import LASTING_DAYS, from_scale, to_scale
from daywell.wellness.wording import day_name, is_understood, seriousness

_MOST_REASONS = 4
_TELLING = 1.2
"""The strength, in standard deviations, from which a measure is worth naming."""
_RECENT_DAYS = 3
_FAR, _SLIGHT = 2.5, 1.6
"""From a band's centre, in halves of its width. What is far out leads, and beside it what is slight is not named."""


class Change(NamedTuple):
    """What flags a day, although the day's evidence does not show it."""

    label: str
    text: str
    new: bool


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
    findings: Findings, changes: dict[int, Change], first_row: np.ndarray, day: np.ndarray, *, flagged: np.ndarray
) -> np.ndarray:
    """The reasons of each flagged row, and a note on any row where a lasting change was learnt."""
    reasons = np.full(len(day), "", object)
    for row in np.flatnonzero(flagged).tolist():
        earlier = slice(max(first_row[row], row - 3 * LASTING_DAYS), row + 1)
        parts = _reasons(findings, earlier, day[earlier], changes.get(row))
        reasons[row] = "; ".join(parts)
    for row, column in np.argwhere(np.isfinite(findings.adopted)):
        measure = findings.measures[column]
        if measure.direction != "none" and not (row in changes and changes[row].label == measure.label):
            level = float(from_scale(findings.adopted[row, column], measure))
            now = f"{measure.label} about {measure.text(level)}"
            note = f"lasting change: {now} for {LASTING_DAYS} days, now taken as usual"
            reasons[row] = "; ".join(filter(None, [reasons[row], note]))
    return reasons


def _reasons(findings: Findings, rows: slice, days: np.ndarray, change: Change | None) -> list[str]:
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
        if plain and _worrying(measure, side[-1, column]) and not (change and change.label == measure.label):
            # Steps, time walking and light activity are one fact.
            outside.setdefault(measure.family if measure.family in ("activity", "movement") else measure.label, column)

    distance = {one: _distance(measures[one], values[-1, one], low[-1, one], high[-1, one]) for one in outside.values()}
    far = {one for one in distance if distance[one] >= _FAR and is_understood(measures[one])}
    named = [one for one in distance if not far or distance[one] >= _SLIGHT][:_MOST_REASONS]
    parts = [change.text] if change else []
    for column in sorted(named, key=lambda column: (column not in far, seriousness(measures[column]))):
        measured = np.isfinite(values[:, column])
        run = int(np.cumprod(side[measured, column][::-1] == side[-1, column]).sum())
        since = days[measured][-run] if run > 1 else None
        parts.append(against_band(measures[column], values[-1, column], low[-1, column], high[-1, column], since))
    return parts or [
        _leaning(measures[column], values[:, column], (low + high)[:, column] / 2, days) for column in ranked[:1]
    ]


def against_band(measure: Measure, value: float, low: float, high: float, since: int | None) -> str:
    text = f"{measure.label} {measure.text(value)}, usually {measure.number(low)} to {measure.number(high)}"
    return text if since is None else f"{text}, since {day_name(since)}"


def _distance(measure: Measure, value: float, low: float, high: float) -> float:
    value, low, high = to_scale(np.array([value, low, high], float), measure)
    return float(abs(2 * value - low - high) / max(high - low, 1e-9))


def _leaning(measure: Measure, values: np.ndarray, centre: np.ndarray, days: np.ndarray) -> str:
    recent = np.flatnonzero(np.isfinite(values + centre))[-_RECENT_DAYS:]
    mean, usual = values[recent].mean(), centre[recent].mean()
    side = ("early", "late")[int(mean > usual)] if measure.clock else ("low", "high")[int(mean > usual)]
    level = f"{measure.text(mean)} on average, usually {measure.number(usual)}"
    return f"{measure.label} on the {side} side since {day_name(days[recent[0]])}: {level}"


def _worrying(measure: Measure, side: int) -> bool:
    return side != 0 and measure.direction in ("both", "high" if side > 0 else "low")
