"""What there is to tell about a person."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

import pandas as pd

from daywell.delivery.report.wording import EVENTS, count, long_day

_SAME_EVENT_S = 30
"""More data can move an event by a moment. It is then still the same event."""


@dataclass(frozen=True)
class Notice:
    subject: str
    first: int
    last: int
    """The span that it covers, in days or seconds. Notices of one subject whose spans touch are the same news."""
    day: date
    """The last local day that it is about."""
    headline: str
    text: str


def wellness_notices(days: pd.DataFrame, *, silent_days: int) -> Iterator[Notice]:
    """One for each spell of alerts, and one for a silence that has lasted long enough and is not over.

    A day on watch does not end a spell: a mild illness goes back and forth between the two.
    """
    rows = days.fillna({"reasons": ""}).itertuples()
    for status, group in groupby(rows, key=lambda row: "alert" if row.status == "watch" else row.status):
        run = list(group)
        first, last = run[0].day, run[-1].day
        if alerts := [row for row in run if row.status == "alert"]:
            text = f"Alert on {long_day(alerts[-1].day)}: {alerts[-1].reasons}"
            yield Notice(status, alerts[0].day.toordinal(), last.toordinal(), alerts[-1].day, "alert", text)
        elif status == "no_data" and len(run) >= silent_days and last == days.day.iloc[-1]:
            text = f"No data for {count(len(run), 'day')}, from {long_day(first)}. Check that the device is worn."
            yield Notice(status, first.toordinal(), last.toordinal(), last, "device silent", text)


def event_notices(events: pd.DataFrame, timezone: str) -> Iterator[Notice]:
    for row in events.fillna({"detail": ""}).itertuples():
        time, name = row.time.tz_convert(timezone), EVENTS.get(row.event, row.event)
        second = int(time.timestamp())
        text = f"{name} on {long_day(time)} at {time:%H:%M}" + (f": {row.detail}" if row.detail else "")
        # Two routines can be missed at one time, and only their details tell them apart.
        subject = f"{row.event} {row.detail}" if row.event == "routine_missed" else row.event
        yield Notice(subject, second, second + _SAME_EVENT_S, time.date(), name.lower(), text)
