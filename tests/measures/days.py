"""Simulated days whose measures are known, and the way from them to those measures."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from daywell.core.clock import day_bounds, instants
from daywell.core.recording import Recording
from daywell.measures.daytime import daytime_measures
from daywell.measures.minutes import minute_table
from daywell.measures.sleep import find_night, night_channels, sleep_measures


def band(first, days, *, timezone="UTC", asleep=(23, 7), seed=0):
    """A row a minute. Awake: 10 steps a minute, but 110 from 10:00 to 10:30 and none from 14:00 to 15:30."""
    start = pd.Timestamp(first, tz=timezone)
    time = pd.date_range(start, start + pd.DateOffset(days=days), freq="min", inclusive="left")
    hour, rng = np.asarray(time.hour + time.minute / 60), np.random.default_rng(seed)
    awake = (hour - asleep[0]) % 24 >= (asleep[1] - asleep[0]) % 24
    steps = awake * np.select([(hour >= 10) & (hour < 10.5), (hour >= 14) & (hour < 15.5)], [110, 0], 10)
    pulse, warmth = rng.normal(55 + 20 * awake, 1), rng.normal(35 - 2 * awake, 0.1)
    return pd.DataFrame({"time": time, "steps": steps, "heart_rate": pulse, "skin_temperature": warmth})


def as_recording(rows, kind="epochs"):
    return Recording(
        kind, instants(rows.time), {name: rows[name].to_numpy(np.float32) for name in rows if name != "time"}
    )


def minutes_of(day, *recordings, timezone="UTC"):
    parts = [
        (str(number), rows, None)
        for number, whole in enumerate(recordings)
        if (rows := whole.between(*day_bounds(day, timezone)))
    ]
    return {name: column.to_numpy() for name, column in minute_table(day, timezone, parts).items()}


def measures_of(day, *recordings, timezone="UTC"):
    day = date.fromisoformat(day)
    yesterday, today = (minutes_of(which, *recordings, timezone=timezone) for which in (day - timedelta(1), day))
    night = find_night(yesterday, today)
    return daytime_measures(today, night, 10) | sleep_measures(night) | night_channels(night)
