"""What there is to tell about a person."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby, takewhile
from typing import Any

import pandas as pd

from daywell.delivery.report.standing import Event
from daywell.delivery.report.wording import EVENTS, count, long_day
from daywell.wellness.limits import limits_passed

STATES = {"gone": "folder gone", "unreadable": "no usable data", "notes": "notes or profile not read"}

_LONGEST_GAP = timedelta(4)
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
    """One for each spell, one more for each limit that it passes, and one for a silence or a gap that is not over.

    Neither a day on watch nor a few days without data end a spell.
    """
    for spell in _spells(days):
        yield from (urgent := list(_urgent_notices(spell)))
        if not urgent:
            latest = [row for row in spell if row.status == "alert"][-1]
            text = f"Alert on {long_day(latest.day)}: {latest.reasons}"
            yield Notice("alert", spell[0].day.toordinal(), spell[-1].day.toordinal(), latest.day, "alert", text)
    rows = list(days.itertuples())[::-1]
    silence = list(takewhile(lambda row: row.status == "no_data" and row.gap not in ("away", "outage"), rows))
    partial = list(takewhile(lambda row: row.gap == "partial", rows))
    if len(silence) >= silent_days:
        first, today = silence[-1].day, silence[0].day
        text = f"No data for {count(len(silence), 'day')}, from {long_day(first)}. "
        if explained := [row for row in silence if row.reasons]:
            text += f"On {long_day(explained[0].day)}: {explained[0].reasons}. "
        text += "Check on the person and their device."
        if alerts := [row for row in rows[len(silence) :][: _LONGEST_GAP.days] if row.status == "alert"]:
            text += f" The silence follows an alert on {long_day(alerts[0].day)}: {alerts[0].reasons}"
        yield Notice("no_data", first.toordinal(), today.toordinal(), today, "device silent", text)
    elif len(partial) > silent_days:
        first, today = partial[-1].day, partial[0].day
        text = f"Only partly seen on {long_day(today)}: {partial[0].reasons}"
        yield Notice("partial", first.toordinal(), today.toordinal(), today, "partly seen", text)


def _urgent_notices(spell: list[Any]) -> Iterator[Notice]:
    """A limit that is passed again after some days within it is news again."""
    runs: dict[str, list[list[Any]]] = {}
    for row in spell:
        for limit in (limits_passed(row.reasons) or [""]) if row.urgent else ():
            own = runs.setdefault(limit, [])
            if not own or row.day - own[-1][-1].day > _LONGEST_GAP:
                own.append([])
            own[-1].append(row)
    for limit, own in runs.items():
        for run in own:
            day, text = run[-1].day, f"Urgent alert on {long_day(run[-1].day)}: {run[-1].reasons}"
            yield Notice(f"urgent {limit}".strip(), run[0].day.toordinal(), day.toordinal(), day, "urgent", text)


def _spells(days: pd.DataFrame) -> Iterator[list[Any]]:
    spell: list[Any] = []
    for row in days[days.status != "no_data"].itertuples():
        if spell and (row.status not in ("alert", "watch") or row.day - spell[-1].day > _LONGEST_GAP):
            yield spell
            spell = []
        if row.status == "alert" or spell:
            spell.append(row)
    yield from [spell] * bool(spell)


def outage_notices(people_by_day: Mapping[date, int], *, silent_days: int) -> Iterator[Notice]:
    """One for each run of days on which most of a feed was silent."""
    for _, group in groupby(enumerate(sorted(people_by_day)), key=lambda pair: pair[1].toordinal() - pair[0]):
        if len(days := [day for _, day in group]) >= silent_days:
            people = count(max(people_by_day[day] for day in days), "person", "people")
            text = (
                f"Little or no data came for {people} at once, from {long_day(days[0])} to {long_day(days[-1])}. "
                "Check the feed: these people were not watched."
            )
            yield Notice("outage", days[0].toordinal(), days[-1].toordinal(), days[-1], "outage", text)


def event_notices(events: Iterable[Event]) -> Iterator[Notice]:
    for event in events:
        time, name = event.time, EVENTS.get(event.event, event.event)
        second = int(time.timestamp())
        text = f"{name} on {long_day(time)} at {time:%H:%M}" + (f": {event.detail}" if event.detail else "")
        # Two routines can be missed at one time, and only their details tell them apart.
        subject = event.event if event.emergency else f"{event.event} {event.detail}"
        yield Notice(subject, second, second + _SAME_EVENT_S, time.date(), name.lower(), text)


def state_notice(subject: str, today: date, text: str) -> Notice:
    """Of one of ``STATES``, which has no day of its own."""
    return Notice(subject, 0, 0, today, STATES[subject], text)
