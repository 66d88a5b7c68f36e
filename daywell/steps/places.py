"""Contexts and rooms to daily measures, and to the goals of a scenario."""

from datetime import date, timedelta
from functools import cache

import pandas as pd

from daywell.clock import MINUTE, instants
from daywell.context import UNKNOWN
from daywell.context.spans import as_spans, shared_time, spans, union, without
from daywell.home import layout
from daywell.home.measures import ENOUGH_OF_A_DAY, minutes_in_places, night_measures
from daywell.home.rooms import OUT
from daywell.steps.contexts import CONTEXTS
from daywell.steps.daily import MINUTES, measure_rows
from daywell.steps.home import FAMILY, events_privacy_key, public_events
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 1
_RECENT_DAYS = 14
_TAKEN_OFF = 30 * MINUTE


def days_up_to(day: str, count: int) -> list[str]:
    """So many days before this one, and itself."""
    return [str(date.fromisoformat(day) - timedelta(back)) for back in range(count, -1, -1)]


def seen_bouts(study: Study, person: str, day: str) -> pd.DataFrame:
    """A day's bouts that have an activity, as spans, without the time that the device lay unworn."""
    bouts = as_spans(study.result("activities", person).read(day).dropna(subset="activity"))
    minutes = study.interim(person, MINUTES)
    if from_events(bouts).any() or not minutes.path(day).exists():
        return bouts
    rows = minutes.read(day, ["time", "worn"])
    off = union(spans(start := instants(rows.time[~rows.worn]), start + MINUTE))
    off = off[off.end - off.start >= _TAKEN_OFF]
    return without(bouts, spans(off.start + MINUTE, off.end - MINUTE))


def from_events(bouts: pd.DataFrame) -> pd.Series:
    return bouts.model_version.astype(str).str.startswith(FAMILY)


def measure_places(study: Study, person: str) -> int:
    """Minutes in each room and context, out of the house and in bed, and visits to the bathroom at night."""
    stored, timezone, params = study.interim(person, CONTEXTS), study.timezone(person), study.params.home
    keys, with_events = stored.keys(), set(study.derived(person, "events").names())
    places = cache(lambda day: stored.read(day, ["start", "end", "context", "room", "private"]))

    def build(day: str) -> pd.DataFrame:
        today, recent = places(day), pd.concat(places(one) for one in days_up_to(day, _RECENT_DAYS) if one in keys)
        measures: dict[str, float] = {}
        for column in ("context", "room"):
            rows = today[today[column] != ""]
            if _length(rows) + _length(today[today.private]) >= ENOUGH_OF_A_DAY:
                known = set(recent[column]) - {"", UNKNOWN}
                measures |= minutes_in_places(rows[rows[column] != UNKNOWN], column, known)
        if day in with_events:
            events = public_events(study, person, day)
            seen = today[(today.room != "") | today.private]
            measures |= night_measures(events, seen, date.fromisoformat(day), timezone, params)
            if _length(seen) >= ENOUGH_OF_A_DAY and layout.exits(events, params).any():
                measures.setdefault("minutes_out_of_house", 0.0)
        return measure_rows(date.fromisoformat(day), measures)

    wanted = {
        day: digest(VERSION, list(map(keys.get, days_up_to(day, _RECENT_DAYS))), events_privacy_key(study, person, day))
        for day in keys
    }
    return study.measures(person, "places").sync(wanted, build)


def check_goals(study: Study, person: str) -> int:
    """Each goal on each day with recordings. Any room of the house counts as ``home``."""
    plans = study.params.scenario(person).contexts
    goals = [(name, activity, minutes) for name, plan in plans.items() for activity, minutes in plan.goals.items()]
    activities, contexts = study.result("activities", person), study.interim(person, CONTEXTS)

    def build(day: str) -> pd.DataFrame:
        bouts, rows = seen_bouts(study, person, day), []
        places = contexts.read(day, ["start", "end", "context", "room"]) if contexts.path(day).exists() else None
        seen = places is not None and len(bouts) > 0 and (places.context != UNKNOWN).any()
        for context, activity, goal in goals:
            row = {"context": context, "activity": activity, "goal_minutes": goal, "status": "no_data"}
            if seen:
                done = bouts[bouts.activity == activity]
                minutes = shared_time(_time_in(places, context), done.start, done.end).sum() / MINUTE
                row |= {"minutes": minutes, "status": "met" if minutes >= goal else "not_met"}
            rows.append(row)
        return pd.DataFrame(rows).assign(person=person, day=date.fromisoformat(day))

    keys, wear = activities.keys() if goals else {}, study.interim(person, MINUTES)
    wanted = {day: digest(VERSION, key, wear.key(day), goals) for day, key in keys.items()}
    return study.result("goals", person).sync(wanted, build)


def _time_in(places: pd.DataFrame, name: str) -> pd.DataFrame:
    there = (places.context.str.casefold() == name.casefold()) | (places.room.str.casefold() == name.casefold())
    if name.casefold() == "home":
        there |= ~places.room.isin(["", OUT])
    return union(places[there])


def _length(rows: pd.DataFrame) -> int:
    return int((rows.end - rows.start).sum())
