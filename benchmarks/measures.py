"""Daily measures against what real recordings allow: Fitbit's own totals, and labelled walking."""

import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import welch

from daywell.core.clock import SECOND, day_start
from daywell.core.recording import Recording
from daywell.ingest.datasets.public.fitabase import read_sleep
from daywell.measures.minutes import minute_table
from daywell.measures.steps.minutes import measure_minutes, tabulate_minutes
from tests.public_data import unpack
from tests.running import prepare
from tests.studies import imported_study
from tests.wellness.simulated import wrist

DAY = date(2026, 3, 2)


def beside_the_export(study, folder):
    """Our measures from the minute steps alone, with the export's daily totals, by person and day."""
    ours = {}
    for person in study.people():
        tabulate_minutes(study, person)
        measure_minutes(study, person)
        rows = study.stored("measures/minutes", person).read_all()
        ours[int(person)] = rows.pivot(index="day", columns="measure", values="value")
    daily = pd.read_csv(folder / "dailyActivity_merged.csv")
    daily["date"] = pd.to_datetime(daily.ActivityDate, format="%m/%d/%Y").dt.date
    theirs = daily.merge(read_sleep(folder), "left", ["Id", "date"]).set_index(["Id", "date"])
    return pd.concat(ours, names=["Id", "date"]).join(theirs, how="inner")


def fitabase(days):
    counted, idle = days[days.steps.notna()], days[days.TotalSteps == 0]
    error = (counted.steps - counted.TotalSteps).abs()
    print(f"steps: {len(counted)} of {len(days)} days measured; equal to the export's on {(error == 0).mean():.1%},")
    print(f"  within 2% on {(error <= 0.02 * counted.TotalSteps).mean():.1%}")
    print(f"  of {len(idle)} days that the export calls 0 steps, {idle.steps.isna().sum()} are missing")
    left_out = days[days.steps.isna() & (days.TotalSteps > 0)]
    print(f"  {len(left_out)} others had too little wear (median {left_out.TotalSteps.median():.0f} steps)")
    one_sleep = days[(days.TotalSleepRecords == 1) & (days.TotalTimeInBed >= 180)]
    nights = one_sleep[one_sleep.sleep_onset.notna()]
    gap = 60 * (nights.sleep_waking - nights.sleep_onset) - nights.TotalTimeInBed
    print(f"sleep from steps alone: found on {len(nights)} of {len(one_sleep)} nights with one Fitbit record")
    print(f"  onset to waking less Fitbit's time in bed: median {gap.median():+.0f} min,", end=" ")
    print(f"median absolute {gap.abs().median():.0f} min, within an hour on {(gap.abs() <= 60).mean():.0%}")
    print(f"  sleep less Fitbit's: median {(nights.sleep_minutes - nights.TotalMinutesAsleep).median():+.0f} min")
    for shift, name in ((0, "the same day"), (1, "the day before"), (-1, "the day after")):
        theirs = days.TotalMinutesAsleep.groupby("Id").shift(shift).reindex(nights.index)
        print(f"  rank correlation with Fitbit's sleep of {name}: {nights.sleep_minutes.corr(theirs, 'spearman'):.2f}")


def as_minutes(values, rate_hz):
    time = day_start(DAY, "UTC") + (np.arange(len(values)) * (SECOND / rate_hz)).astype(np.int64)
    channels = dict(zip("xyz", np.ascontiguousarray(values.T, np.float32), strict=True))
    return Recording("accelerometer", time, channels)


def wrist_steps(folder):
    """Steps in the second minute of each WISDM trial, beside the cadence that the spectrum's peak gives."""
    names = pd.read_csv(folder / "activity_key.txt", sep=" = ", engine="python", header=None, index_col=1)[0]
    trials = []
    for path in sorted(folder.rglob("data_*_accel_watch.txt")):
        rows = pd.read_csv(path, names=["person", "code", "time", *"xyz"], comment=";")
        for code, trial in rows.groupby("code"):
            rate_hz, values = SECOND / trial.time.diff().median(), trial[list("xyz")].to_numpy() / 9.80665
            steps = minute_table(DAY, "UTC", [("wrist", as_minutes(values, rate_hz), "wrist")]).steps[1]
            frequency, power = welch(np.linalg.norm(values, axis=1), rate_hz, nperseg=round(20 * rate_hz))
            stepping = (frequency > 1.3) & (frequency < 3.3)
            trials.append((names[code], steps, 60 * frequency[stepping][power[stepping].argmax()]))
    return pd.DataFrame(trials, columns=["activity", "steps", "cadence"]).dropna()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = unpack("fitabase", Path(scratch))
        fitabase(beside_the_export(prepare(imported_study(Path(scratch, "study"), "fitabase", folder)), folder))
        trials = wrist_steps(unpack("wisdm", Path(scratch)))
    for name in ("walking", "jogging"):
        own = trials[trials.activity == name]
        error = (own.steps / own.cadence - 1).abs()
        print(f"{name} at the wrist, {len(own)} people: median error {error.median():.0%}, mean {error.mean():.0%}")
    print("mean steps a minute:", trials.groupby("activity").steps.mean().round().astype(int).to_dict())

    day = as_minutes(wrist([("sleep", 420), ("awake", 480), ("walk", 120), ("awake", 420)], 100), 100)
    started = time.process_time()
    minute_table(DAY, "UTC", [("wrist", day, "wrist")])
    print(f"a simulated day at 100 Hz, from memory to minutes: {time.process_time() - started:.3f} CPU s")
