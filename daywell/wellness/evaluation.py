"""Replays monitors over a study's days, and sets their alerts against its ``ill`` notes."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from daywell.core.errors import UsageError
from daywell.params import Params
from daywell.steps.job import Job
from daywell.study import Study
from daywell.wellness.records import Calendar, Records
from daywell.wellness.steps import RECORDS, read_records
from daywell.wellness.verdicts import judge_cohort

RATES = (0.005, 0.01, 0.02, 0.03, 0.05, 0.08)

_FIRST_DAYS = 14
"""So many of a person's days with data count for no monitor."""
_EARLY_DAYS = 2
"""An alert so long before the note's first day catches the episode."""
_UNSURE_BEFORE, _UNSURE_AFTER = 7, 14
"""Days so near an episode are not known to be well."""


@dataclass(frozen=True)
class Outcome:
    name: str
    alert_rate: float | None
    episodes: int
    caught: int
    well_days: int
    false_alerts: int
    alert_share: float | None
    """Of the well days."""
    chance: float | None
    """The share of the episodes that alerts at random, as frequent as these, would catch."""
    days_of_warning: float | None
    """The median of the days from the first alert to the note's first day. Below zero is late."""


def stored_records(study: Study, through: date) -> Records:
    jobs = (Job(study, person, through) for person in study.people())
    return read_records(
        (job.person, {name: read.everything(job) for name, read in RECORDS.items()}, job.last_day) for job in jobs
    )


def evaluate(records: Records, params: Params) -> tuple[list[Outcome], list[Outcome]]:
    """Each monitor as it is set, and daywell at each alert rate. No monitor sees the notes that it is judged by."""
    truth = _Truth(records)
    care = {name: replace(own, notes=own.of_kind("away", "new_normal")) for name, own in records.care.items()}
    curve = {}
    for rate in sorted({*RATES, params.wellness.alert_rate}):
        settings = params.wellness.model_copy(update={"alert_rate": rate})
        days, _ = judge_cohort(replace(records, care=care), settings, params.catalogue)
        curve[rate] = truth.outcome("daywell", rate, (days.status == "alert").to_numpy())
    pulse = records.daily[records.daily.measure == "resting_hr"].set_index(["person", "day"]).value.sort_index()
    alerts = truth.calendar.placed(pulse[nightsignal(pulse)].reset_index())
    rule = truth.outcome("nightsignal", None, truth.calendar.marked(alerts.row))
    return [curve[params.wellness.alert_rate], rule], list(curve.values())


def nightsignal(resting_hr: pd.Series) -> np.ndarray:
    """Whether it alerts: two nights running at least 4 bpm over the median so far (Alavi et al. 2022).

    The index is a sorted one of ``person`` and ``day``. As in its authors' code, rates and medians are cut to whole
    beats, and the median includes the night itself.
    """
    rate = resting_hr.dropna() // 1
    if rate.empty:
        return np.zeros(len(resting_hr), bool)
    high = rate >= rate.groupby("person").expanding().median().droplevel(0) // 1 + 4
    person, day = (resting_hr.index.get_level_values(level) for level in ("person", "day"))
    tonight, last_night = (
        high.reindex(pd.MultiIndex.from_arrays([person, day - pd.Timedelta(days=back)]), fill_value=False).to_numpy()
        for back in (0, 1)
    )
    return tonight & last_night


class _Truth:
    """The well days, and the episodes that a monitor could have caught. Notes that touch are one episode."""

    def __init__(self, records: Records) -> None:
        self.calendar = calendar = Calendar(records.spans)
        counted = calendar.marked(calendar.placed(records.daily).row) if len(calendar) else np.zeros(0, bool)
        counted &= calendar.count_within(counted, len(calendar)) > _FIRST_DAYS
        unsure = np.zeros(len(calendar), bool)
        self._episodes: list[tuple[int, np.ndarray]] = []
        for person in calendar.people:
            rows = np.arange(len(calendar))[calendar.between(person, *records.spans[person])]
            day, care = calendar.day[rows], records.care[person]
            for note in care.of_kind("away"):
                counted[calendar.between(person, note.start, note.end)] = False
            for start, end in _joined([(note.start, note.end) for note in care.of_kind("ill")]):
                unsure[rows] |= (day >= start - _UNSURE_BEFORE) & (day <= end + _UNSURE_AFTER)
                if len(window := rows[counted[rows] & (day >= start - _EARLY_DAYS) & (day <= end)]):
                    self._episodes.append((start, window))
        self._well = counted & ~unsure
        if not self._episodes:
            raise UsageError(
                f"No ill note falls on days with data after a person's first {_FIRST_DAYS}. Add some with: "
                "daywell note PERSON ill --from DAY --to DAY"
            )

    def outcome(self, name: str, alert_rate: float | None, alerts: np.ndarray) -> Outcome:
        days = self.calendar.day
        warnings = [start - days[rows[alerts[rows]][0]] for start, rows in self._episodes if alerts[rows].any()]
        well, false = int(self._well.sum()), int(alerts[self._well].sum())
        share = false / well if well else None
        chance = None if share is None else float(np.mean([1 - (1 - share) ** len(rows) for _, rows in self._episodes]))
        warning = float(np.median(warnings)) if warnings else None
        return Outcome(name, alert_rate, len(self._episodes), len(warnings), well, false, share, chance, warning)


def _joined(spans: list[tuple[date, date]]) -> list[list[int]]:
    joined: list[list[int]] = []
    for start, end in np.array(sorted(spans), "datetime64[D]").astype(np.int64).tolist():
        if joined and start <= joined[-1][1] + 1:
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([start, end])
    return joined
