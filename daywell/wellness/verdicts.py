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
from daywell.wellness.following import Days, State
from daywell.wellness.homes import home_gaps
from daywell.wellness.limits import find_breaches
from daywell.wellness.monitor import as_score, score_person
from daywell.wellness.outages import silent_days
from daywell.wellness.records import Calendar, Records
from daywell.wellness.wording import day_name

MOST_UNKNOWN = 64
"""Of the measures that are not in the catalogue, so many of a person's are watched."""

_URGENT_P = 1e-4
"""What a day past a limit gets, which is a score of 0."""
_FLAGGED = ("alert", "watch")
_OF_A_WEARABLE = ("wear_minutes", "steps", "resting_hr")
_DRIFT_SOURCES = ("drift", "voice_drift", "footsteps_drift")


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


def judge_cohort(
    records: Records, params: WellnessParams, catalogue: Catalogue, states: dict[str, State] | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of ``wellness`` without their data version, and those of ``bands``, each with its ``person``.

    But for outages, nobody's rows depend on anybody else. ``states`` has each person's to go on from, and is renewed.
    """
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
    values, unwatched = _watched(values[~values.row.isin(list(away))] if away else values, calendar, catalogue)
    silent = silent_days(records.heard, records.spans) if records.outages is None else records.outages
    values, outages = _without_outages(values, heard, calendar, silent)
    strays = gaps.shelved(values, calendar, catalogue)
    values = values[~gaps.same_source(values, strays)] if len(strays) else values
    at_home = home_gaps(values, calendar, catalogue)
    judged = values[~at_home.misleading] if at_home.misleading.any() else values

    starts = calendar.marked(np.array([row for row, note in restarts.items() if restarts.get(row - 1) != note]))
    marks = calendar.marked(np.array([*ill, *at_home.not_learnt])), starts
    bands = _monitor(days, judged, calendar, params, catalogue, marks, {} if states is None else states)
    for row, reasons in gaps.stopped(values, heard, calendar, catalogue, starts).items():
        for reason in reasons if row not in outages else ():
            days.partly_seen(row, reason)
    for row, reason in gaps.repeated(values, calendar).items():
        if days.status[row] == "usual":
            days.partly_seen(row, reason)
    several = np.bincount(heard.row, minlength=len(calendar)) > 1
    for row, reason in gaps.short_wear(values, calendar, params.min_wear_hours).items():
        if days.status[row] == "learning":
            days.reasons[row].append(reason)
        else:
            (days.partly_seen if several[row] and days.status[row] != "no_data" else days.unseen)(row, reason)
    worn = set(values.row[values.measure.isin(_OF_A_WEARABLE)]) if at_home.unseen else set()
    for row, reason in at_home.unseen.items():
        (days.partly_seen if row in worn and days.status[row] != "no_data" else days.unseen)(row, reason)
        days.reasons[row].insert(0, reason)  # It explains whatever else was odd.
    for row, reasons in at_home.partly_seen.items():
        for reason in reasons:
            days.partly_seen(row, reason)
    for row, steps in zip(strays.row, strays.value, strict=True):
        reason = f"only {steps:.0f} steps and no sign of wear: the device lay still, or the person did"
        (days.unseen if days.status[row] == "no_data" else days.partly_seen)(row, reason)
    for row, reason in outages.items():
        (days.unseen if days.status[row] == "no_data" else days.partly_seen)(row, reason, "outage")
    for row, count in unwatched.items():
        days.reasons[row].append(f"{count:,} unknown measures are not watched: name those that matter under measures")
    for row, note in away.items():
        days.unseen(row, "away" + f": {note.text.replace(';', ',')}" * bool(note.text), "away")
    _hold_to_limits(days, every_value, readings, records, calendar, params, catalogue)
    return _table(days, values, calendar), bands


def _noted(records: Records, calendar: Calendar, kind: str) -> dict[int, Note]:
    return {
        row: note
        for person, care in records.care.items()
        for note in care.of_kind(kind)
        if person in calendar.people
        for row in range(len(calendar))[calendar.between(person, note.start, note.end)]
    }


def _watched(values: pd.DataFrame, calendar: Calendar, catalogue: Catalogue) -> tuple[pd.DataFrame, dict[int, int]]:
    """With each person's unknown measures that have most values, and how many of each row's are left out."""
    names = [name for name in values.measure.unique() if name not in catalogue.entries]
    if len(names) <= MOST_UNKNOWN:
        return values, {}
    unknown = values[values.measure.isin(names)]
    series = unknown.groupby([calendar.person[unknown.row], "measure"])
    ranks = series.size().groupby(level=0).rank(method="first", ascending=False).to_numpy()
    left_out = unknown[ranks[series.ngroup()] > MOST_UNKNOWN]
    rows, numbers = np.unique(left_out.row, return_counts=True)
    return values.drop(left_out.index), dict(zip(rows.tolist(), numbers.tolist(), strict=True))


def _without_outages(
    values: pd.DataFrame, heard: pd.DataFrame, calendar: Calendar, outages: pd.DataFrame
) -> tuple[pd.DataFrame, dict[int, str]]:
    """What a home's sensors give in an outage are zeros of the feed, and not of the person."""
    if outages.empty:
        return values, {}
    reasons: dict[int, str] = {}
    down: dict[str, list[int]] = defaultdict(list)
    outages = calendar.placed(outages)
    for row, sensor, began in zip(outages.row, outages.sensor, outages.began, strict=True):
        reasons[row] = f"outage: little or nothing from most people's {sensor} since {day_name(began)}"
        down[sensor].append(row)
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
    marks: tuple[np.ndarray, np.ndarray],
    states: dict[str, State],
) -> pd.DataFrame:
    """Fills in the monitor's verdicts, and gives the bands. ``marks`` are the days not to learn, and the restarts."""
    if values.empty:
        return pd.DataFrame(columns=["person"])
    order = np.argsort(values.row.to_numpy(), kind="stable")
    (measure, names), (source, sources) = pd.factorize(values.measure, sort=True), pd.factorize(values.source)
    row, value, restarted, found = values.row.to_numpy(), values.value.to_numpy(), np.cumsum(marks[1]), []
    for own in np.split(order, np.flatnonzero(np.diff(calendar.person[row[order]])) + 1):
        rows, place = np.unique(row[own], return_inverse=True)
        column, measures, later = _series(measure[own], source[own])
        grid, person = np.full((len(rows), len(measures)), np.nan), calendar.people[calendar.person[rows[0]]]
        grid[place, column] = value[own]
        seen = Days(calendar.day[rows], grid, marks[0][rows], np.diff(restarted[rows], prepend=0) > 0)
        scored = score_person(seen, [catalogue.describe(names[one]) for one in measures], params, states.get(person))
        days.status[rows], days.p_value[rows], states[person] = scored.status, scored.p_value, scored.state
        for flagged in np.flatnonzero(scored.reasons):
            days.reasons[rows[flagged]] = scored.reasons[flagged].split("; ")
        for new in (one for series in later for one in own[column == series][:LEAST_VALUES]):
            if days.status[row[new]] == "no_data":
                days.status[row[new]], days.reasons[row[new]] = "learning", []
            days.reasons[row[new]].append(f"a change of device: the baseline of {sources[source[new]]} is being learnt")
        at, of = known = np.nonzero(np.isfinite(scored.low))
        found.append((rows[at], measures[of], scored.low[known], scored.high[known]))
    rows, measures, low, high = map(np.concatenate, zip(*found, strict=True))
    day = pd.arrays.ArrowExtensionArray(pa.array(calendar.day[rows].astype("datetime64[D]")))
    people = calendar.people[calendar.person[rows]]
    return pd.DataFrame({"person": people, "day": day, "measure": names[measures], "low": low, "high": high})


def _series(measure: np.ndarray, source: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each source of a measure has a baseline of its own. The values are one person's, in order of day.

    Gives each value's series, each series' measure, and the series that are not the first of their measure.
    """
    _, began, series = np.unique(measure * (source.max() + 1) + source, return_index=True, return_inverse=True)
    order = np.lexsort([began, measure[began]])
    measures = measure[began[order]]
    return np.argsort(order)[series], measures, np.flatnonzero(np.diff(measures) == 0) + 1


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
    # From minute-level data, or else from the voice or the footsteps.
    for name in filter(set(values.measure.unique()).__contains__, reversed(_DRIFT_SOURCES)):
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
