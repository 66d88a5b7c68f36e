"""Why a day was flagged, in plain words and the measures' own units."""

from dataclasses import dataclass

import numpy as np

from daywell.core.measure import Measure
from daywell.wellness.history import LASTING_DAYS

_MOST_REASONS = 4
_TELLING = 1.2
"""The strength, in standard deviations, from which a measure is worth naming."""
_RECENT_DAYS = 7
_ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


@dataclass(frozen=True)
class Findings:
    """The arrays are rows × measures, with the rows in order of person and day."""

    measures: list[Measure]
    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    strength: np.ndarray
    changes: list[tuple[int, int, float]]
    """The row, the measure and the new level of each lasting change."""


def explain(findings: Findings, person: np.ndarray, day: np.ndarray, *, flagged: np.ndarray) -> np.ndarray:
    """The reasons of each flagged row, and a note on any row where a lasting change was learnt."""
    reasons = np.full(len(day), "", object)
    first_row = np.searchsorted(person, person)
    for row in np.flatnonzero(flagged).tolist():
        earlier = slice(max(first_row[row], row - 3 * LASTING_DAYS), row + 1)
        reasons[row] = "; ".join(_reasons(findings, earlier, day[earlier]))
    for row, column, level in findings.changes:
        measure = findings.measures[column]
        if measure.direction != "none":
            now = f"{measure.label} about {measure.text(level)}"
            note = f"lasting change: {now} for {LASTING_DAYS} days, now taken as usual"
            reasons[row] = "; ".join(filter(None, [reasons[row], note]))
    return reasons


def _reasons(findings: Findings, rows: slice, days: np.ndarray) -> list[str]:
    """The measures outside their band, strongest first. Failing those, the ones that have been leaning out."""
    values, low, high = findings.values[rows], findings.low[rows], findings.high[rows]
    strength = findings.strength[rows][-1]
    side = (values > high).astype(int) - (values < low)
    ranked = [column for column in np.argsort(-strength, kind="stable") if np.isfinite(strength[column])]
    telling = [column for column in ranked if strength[column] > _TELLING] or ranked[:1]
    outside = [column for column in telling if _worrying(findings.measures[column], side[-1, column])]
    # What a carer can picture, such as a pulse, comes before the likes of drift.
    outside = sorted(outside[:_MOST_REASONS], key=lambda column: not findings.measures[column].family)

    parts = []
    for column in outside or telling[: _MOST_REASONS - 1]:
        measure = findings.measures[column]
        band = f"usually {measure.number(low[-1, column])} to {measure.number(high[-1, column])}"
        part = f"{measure.label} {measure.text(values[-1, column])}, {band}"
        if not outside:
            recent = (values[:, column] - (low[:, column] + high[:, column]) / 2)[-_RECENT_DAYS:]
            direction = measure.direction if measure.direction != "both" else "high" if np.nansum(recent) > 0 else "low"
            if measure.clock:
                direction = "late" if direction == "high" else "early"
            part += f", on the {direction} side lately"
        parts.append(part)
    if outside:
        same = (side[:, outside[0]] == side[-1, outside[0]]) & (days == days[-1] - np.arange(len(days))[::-1])
        if (run := int(np.cumprod(same[::-1]).sum())) > 1:
            parts.append(_running(run, "night" if findings.measures[outside[0]].nightly else "day"))
    return parts


def _worrying(measure: Measure, side: int) -> bool:
    return side != 0 and measure.direction in ("both", "high" if side > 0 else "low")


def _running(count: int, unit: str) -> str:
    return f"{_ORDINALS[count - 2]} {unit} running" if count - 2 < len(_ORDINALS) else f"{count} {unit}s running"
