"""Outages of a feed, which are the one thing in a person's score that takes the whole cohort to see."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from daywell.wellness.gaps import outages
from daywell.wellness.records import Calendar


def silent_days(heard: pd.DataFrame, spans: Mapping[str, tuple[date, date]]) -> pd.DataFrame:
    """``person, day, sensor, began`` for everyone who was silent in an outage. ``began`` counts days from 1970."""
    calendar = Calendar(spans)
    found = outages(calendar.placed(heard), calendar) if len(calendar) else ()
    silent = pd.DataFrame(
        [(row, sensor, began) for sensor, rows, began in found for row in rows], columns=["row", "sensor", "began"]
    )
    rows = silent.pop("row").to_numpy(int)
    return silent.assign(person=calendar.people[calendar.person[rows]], day=calendar.day[rows].astype("datetime64[D]"))
