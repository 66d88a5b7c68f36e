"""Each day's verdict: the monitor's, set right by what was not seen, by the limits and by the care team's notes."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow as pa

from daywell.core.catalogue import Catalogue
from daywell.params.wellness import WellnessParams
from daywell.storage.notes import Note
from daywell.wellness import gaps
from daywell.wellness.baseline import LEAST_VALUES
from daywell.wellness.limits import find_breaches
from daywell.wellness.monitor import as_score, score_cohort
from daywell.wellness.records import Calendar, Records
from daywell.wellness.wording import day_name

MOST_UNKNOWN = 64
"""Of the measures that are not in the catalogue, so many are watched: each takes memory for everyone's days."""

_URGENT_P = 1e-4
"""What a day past a limit gets, which is a score of 0."""
_FLAGGED = ("alert", "watch")
_DRIFT_SOURCES = ("drift", "voice_drift", "footsteps_drift")
_DAMAGED = "the stored measures are damaged: run daywell run, which builds them again"


class _Days:
    """The columns of the ``wellness`` table, for each row of the calendar."""

    def __init__(self, calendar: Calendar) -> None:
        self.status = np.full(len(calendar), "no_data", object)
        self.p_value = np.full(len(calendar), np.nan)
        self.urgent = np.zeros(len(calendar), bool)
        self.gap = np.full(len(calendar), "", object)
        self.reasons: dict[int, list[str]] = defaultdict(list)

    def unseen(self, row: int, reason: str, gap: str = "") -> None:
        """Part of a day cannot show that all is well, though it can show that something is wrong."""
        if self.status[row] in _FLAGGED:
            self.partly_seen(row, reason)
        else:
            self.status[row], self.p_value[row], self.gap[row], self.reasons[row] = "no_data", np.nan, gap, [reason]

    def partly_seen(self, row: int, reason: str, gap: str = "partial") -> None:
        self.gap[row] = gap
        self.reasons[row].append(reason)


def judge_cohort(records: Records, params: WellnessParams, catalogue: Catalogue) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of ``wellness`` without their data version, and those of ``bands``, each with its ``person``."""
    calendar = Calendar(records.spans)
    if not len(calendar):
        return pd.DataFrame(columns=["person"]), pd.DataFrame(columns=["person"])
    daily, others, readings, heard = map(
        calendar.placed, (records.daily, records.other_sources, records.readings, records.heard)
    )
    days, every_value = _Days(calendar), pd.concat([daily, others], ignore_index=True)
    away, ill, restarts = (_noted(records, calendar, kind) for kind in ("away", "ill", "new_normal"))
    # A device that waits to take a series over is judged meanwhile, against its own days.
    values = every_value.drop_duplicates(["row", "measure"]) if len(others) else every_value
    values, unwatched = _watched(values[~values.row.isin(list(away))], catalogue)
    values, outages = _without_outages(values, heard, calendar)
    strays = gaps.shelved(values, calendar, catalogue)
    values = values[~gaps.same_source(values, strays)]

    starts = calendar.marked(np.array([row for row, note in restarts.items() if restarts.get(row - 1) != note]))
    bands = _monitor(days, values, calendar, params, catalogue, calendar.marked(np.array(list(ill))), starts)
    for row, reasons in gaps.stopped(values, heard, calendar, catalogue, starts).items():
        for reason in reasons if row not in outages else ():
            days.partly_seen(row, reason)
    several = np.bincount(heard.row, minlength=len(calendar)) > 1
    for row, reason in gaps.short_wear(values, calendar, params.min_wear_hours).items():
        if days.status[row] == "learning":
            days.reasons[row].append(reason)
        else:
            (days.partly_seen if several[row] and days.status[row] != "no_data" else days.unseen)(row, reason)
    for row, steps in zip(strays.row, strays.value, strict=True):
        reason = f"only {steps:.0f} steps and no sign of wear: the device lay still, or the person did"
        (days.unseen if days.status[row] == "no_data" else days.partly_seen)(row, reason)
    for row, reason in outages.items():
        (days.unseen if days.status[row] == "no_data" else days.partly_seen)(row, reason, "outage")
    for row, count in unwatched.items():
        days.reasons[row].append(f"{count:,} unknown measures are not watched: name those that matter under measures")
    for person in calendar.people.intersection(list(records.damaged)):
        for row in range(len(calendar))[calendar.between(person, *records.spans[person])]:
            days.unseen(row, _DAMAGED)
    for row, note in away.items():
        days.unseen(row, "away" + f": {note.text.replace(';', ',')}" * bool(note.text), "away")
    _hold_to_limits(days, every_value, readings, records, calendar, params, catalogue)
    return _table(days, values, calendar), bands


def _noted(records: Records, calendar: Calendar, kind: str) -> dict[int, Note]:
    return {
        row: note
        for person in calendar.people.intersection(list(records.care))
        for note in records.care[person].of_kind(kind)
        for row in range(len(calendar))[calendar.between(person, note.start, note.end)]
    }


def _watched(values: pd.DataFrame, catalogue: Catalogue) -> tuple[pd.DataFrame, dict[int, int]]:
    """With the unknown measures that have most values, and how many of each row's are left out."""
    counts = values.measure.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    left_out = values.measure.isin([name for name in counts.index if name not in catalogue.entries][MOST_UNKNOWN:])
    rows, numbers = np.unique(values.row[left_out], return_counts=True)
    return values[~left_out], dict(zip(rows.tolist(), numbers.tolist(), strict=True))


def _without_outages(
    values: pd.DataFrame, heard: pd.DataFrame, calendar: Calendar
) -> tuple[pd.DataFrame, dict[int, str]]:
    """What a home's sensors give in an outage are zeros of the feed, and not of the person."""
    reasons: dict[int, str] = {}
    down: dict[str, list[int]] = defaultdict(list)
    for sensor, rows, began in gaps.outages(heard, calendar):
        reason = f"outage: little or nothing from most people's {sensor} since {day_name(began)}"
        reasons |= dict.fromkeys(rows.tolist(), reason)
        down[sensor] += rows.tolist()
    for sensor, silent in down.items():
        if heard.firings[heard.sensor == sensor].notna().any():
            working = heard[heard.row.isin(silent) & (heard.sensor != sensor)].rename(columns={"sensor": "source"})
            values = values[~values.row.isin(silent) | gaps.same_source(values, working)]
    return values, reasons


def _monitor(
    days: _Days,
    values: pd.DataFrame,
    calendar: Calendar,
    params: WellnessParams,
    catalogue: Catalogue,
    ill: np.ndarray,
    restarts: np.ndarray,
) -> pd.DataFrame:
    """Fills in the monitor's verdicts, and gives the bands. Each source of a measure has a baseline of its own."""
    if values.empty:
        return pd.DataFrame(columns=["person"])
    values = values.sort_values("row", kind="stable")
    measure, names = pd.factorize(values.measure, sort=True)
    series = pd.DataFrame({"person": calendar.person[values.row], "measure": measure})
    series["source"] = pd.factorize(values.source)[0]
    sources = series.groupby(["person", "measure", "source"], sort=False)
    nth = series.drop_duplicates().groupby(["person", "measure"]).cumcount().to_numpy()[sources.ngroup()]
    kinds, column = np.unique(nth * len(names) + measure, return_inverse=True)
    rows, place = np.unique(values.row, return_inverse=True)
    grid, names = np.full((len(rows), len(kinds)), np.nan), names[kinds % len(names)]
    grid[place, column] = values.value
    people, dates = calendar.people[calendar.person[rows]], calendar.day[rows].astype("datetime64[D]")
    scores = score_cohort(
        pd.DataFrame(grid, pd.MultiIndex.from_arrays([people, pd.DatetimeIndex(dates)], names=["person", "day"])),
        params,
        list(map(catalogue.describe, names)),
        ill=ill[rows],
        restarts=np.diff(np.cumsum(restarts)[rows], prepend=0) > 0,
    )
    days.status[rows], days.p_value[rows] = scores.days.status, scores.days.p_value
    for row, text in zip(rows.tolist(), scores.days.reasons.tolist(), strict=True):
        if text:
            days.reasons[row] = text.split("; ")

    new = values[(nth > 0) & (sources.cumcount().to_numpy() < LEAST_VALUES)].drop_duplicates(["row", "source"])
    for row, source in zip(new.row, new.source, strict=True):
        if days.status[row] == "no_data":
            days.status[row], days.reasons[row] = "learning", []
        days.reasons[row].append(f"a change of device: the baseline of {source} is being learnt")
    low, high = scores.low.to_numpy(), scores.high.to_numpy()
    at, of = known = np.nonzero(np.isfinite(low))
    day = pd.arrays.ArrowExtensionArray(pa.array(dates[at]))
    return pd.DataFrame(
        {"person": people[at], "day": day, "measure": names[of], "low": low[known], "high": high[known]}
    )


def _hold_to_limits(
    days: _Days,
    values: pd.DataFrame,
    readings: pd.DataFrame,
    records: Records,
    calendar: Calendar,
    params: WellnessParams,
    catalogue: Catalogue,
) -> None:
    own = {person: care.profile.limits for person, care in records.care.items()}
    found = defaultdict(list)
    for breach in find_breaches(values, readings, calendar, catalogue, params.limits, own):
        found[breach.row].append(breach)
    for row, breaches in found.items():
        breaches.sort(key=lambda breach: not breach.urgent)
        texts, repeats = [breach.text for breach in breaches], tuple(f"{breach.label} " for breach in breaches)
        if days.gap[row] == "away":  # The device may be on someone else.
            days.reasons[row] += texts * breaches[0].urgent
            continue
        others = [reason for reason in days.reasons[row] if not reason.startswith(repeats)]
        days.reasons[row] = texts + others
        if breaches[0].urgent:
            days.status[row], days.urgent[row] = "alert", True
            days.p_value[row] = np.fmin(days.p_value[row], min(_URGENT_P, params.alert_rate / 2))
        elif days.status[row] in ("usual", "learning"):
            days.status[row], days.p_value[row] = "watch", params.alert_rate


def _table(days: _Days, values: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    reasons = np.full(len(calendar), "", object)
    for row, own in days.reasons.items():
        reasons[row] = "; ".join(dict.fromkeys(own))
    drift, confidence = np.full((2, len(calendar)), np.nan)
    for name in reversed(_DRIFT_SOURCES):  # From minute-level data, or else from the voice or the footsteps.
        found, spread = (values[values.measure == measure] for measure in (name, f"{name}_confidence"))
        drift[found.row], confidence[found.row] = found.value, np.nan
        confidence[spread.row] = spread.value
    return pd.DataFrame(
        {
            "person": calendar.people[calendar.person],
            "day": calendar.day.astype("datetime64[D]").astype(object),
            "status": days.status,
            "score": as_score(days.p_value),
            "p_value": days.p_value,
            "drift": drift,
            "drift_confidence": confidence,
            "reasons": reasons,
            "urgent": days.urgent,
            "gap": days.gap,
        }
    )
