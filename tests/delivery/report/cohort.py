"""Simulated results, written straight into a study: all that the report and the notifications read."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from daywell.core.files import digest
from daywell.storage.models import Card, store_model

LAST_DAY = date(2026, 3, 31)
REASONS = "resting heart rate 68 bpm, usually 57 to 63; second night running"


def write_days(study, person, statuses, *, last=LAST_DAY, reasons=REASONS, **columns):
    """``statuses`` end on the day ``last``."""
    (study.raw / person).mkdir(parents=True, exist_ok=True)
    rows = pd.DataFrame({"person": person, "day": pd.date_range(end=last, periods=len(statuses)).date})
    rows["status"], rows["data_version"] = statuses, "5f1c09"
    rows["score"] = rows.status.map({"usual": 95.0, "watch": 45.0, "alert": 12.0})
    rows["reasons"] = np.where(rows.status.isin(["watch", "alert"]), reasons, "")
    study.stored("wellness", person).write("days", digest(statuses, last, columns), rows.assign(**columns))
    return list(rows.day[rows.status != "no_data"])


def write_events(study, person, *events):
    """Each is a time in UTC, a name and a detail."""
    rows = pd.DataFrame(events, columns=["time", "event", "detail"])
    rows = rows.assign(person=person, time=pd.to_datetime(rows.time, utc=True))
    study.stored("events/falls", person).write("all", digest(events), rows)


def write_measures(study, person, days, names):
    rows = pd.MultiIndex.from_product([days, names], names=["day", "measure"]).to_frame(index=False)
    values = np.where(rows.day == days[-1], 68, np.random.default_rng(0).normal(60, 2, len(rows)))
    study.stored("daily", person).write("measures", "k", rows.assign(person=person, value=values))
    study.stored("bands", person).write("days", "k", rows.assign(low=57.0, high=63.0)[rows.day > days[0]])


def write_everything(study, person, label="walking", *, recorded_days=4):
    """A person with all that a page shows. ``label`` stands wherever a user's own words can."""
    days = write_days(study, person, ["learning"] * 5 + ["usual"] * 9 + ["no_data", "watch", "alert"], reasons=label)
    write_measures(study, person, days, ["resting_hr", label])
    write_events(study, person, (f"{LAST_DAY - timedelta(days=5)} 08:00", "routine_missed", label))
    for day in pd.date_range(end=LAST_DAY, periods=recorded_days).date:
        clock = np.arange(1440)
        movement = np.where(clock // 60 == 12, np.nan, np.where(clock < 420, 0, 40.0))
        minutes = pd.DataFrame({"clock": clock, "movement": movement, "basis": "acceleration"})
        study.stored("minutes", person).write(str(day), "k", minutes)
        edges = [pd.Timestamp(f"{day} {hour}:00", tz=study.timezone(person)) for hour in (0, 7, 9, 23)]
        bouts = {"start": edges[:-1], "end": edges[1:], "activity": ["lying", label, "sitting"], "context": label}
        study.stored("activities", person).write(str(day), "k", pd.DataFrame(bouts).assign(person=person))
    files = {"person": person, "sensor": label, "file": [f"{label}.csv"], "status": "rejected", "rows": 0}
    study.stored("validation", person).write("files", "k", pd.DataFrame(files).assign(reason=label))
    matrix = pd.DataFrame([[9, 1], [0, 30]], index=["lying", label], columns=["lying", label])
    card = Card(family="activity", person=person, key="k", name="svm", metrics={"macro_f1": 0.965})
    champion = store_model(
        study.model_store(person, "activity").folder / "champion", card, {"confusion_matrix.csv": matrix.to_csv()}
    )
    champion.registered_as({"version": "3", "run_id": "ab12"})
