"""Activities and places to the ``goals`` table."""

from datetime import date

import pandas as pd

from daywell.core.clock import MINUTE
from daywell.core.spans import shared_time, union
from daywell.params import Params
from daywell.recognition.context import UNKNOWN
from daywell.recognition.home.rooms import OUT
from daywell.recognition.home.steps.seen import seen_bouts
from daywell.steps.declaring import step
from daywell.steps.reads import (
    last,
    same_day,
)
from daywell.steps.stored import Parts
from daywell.storage.data_sets import CONTEXTS, MINUTES
from daywell.storage.tables import ACTIVITIES, GOALS

Goal = tuple[str, str, float]
"""A context, an activity and its minutes."""


def goals(params: Params, person: str) -> list[Goal]:
    plans = params.scenario(person).contexts
    return [(name, activity, minutes) for name, plan in plans.items() for activity, minutes in plan.goals.items()]


@step(
    version=1,
    parts=lambda activities, goals: activities.names if goals else [],
    reads={"activities": last(1, ACTIVITIES), "worn": last(1, MINUTES), "places": same_day(CONTEXTS)},
    params=[goals],
    writes=[GOALS],
)
def check_goals(
    day: date, activities: Parts, worn: Parts, places: pd.DataFrame | None, goals: list[Goal]
) -> pd.DataFrame:
    """Each goal on each day with recordings. Any room of the house counts as ``home``."""
    bouts, rows = seen_bouts(activities, worn, str(day)), []
    seen = places is not None and len(bouts) > 0 and (places.context != UNKNOWN).any()
    for context, activity, goal in goals:
        row = {"context": context, "activity": activity, "goal_minutes": goal, "status": "no_data"}
        if seen:
            done = bouts[bouts.activity == activity]
            minutes = shared_time(_time_in(places, context), done.start, done.end).sum() / MINUTE
            row |= {"minutes": minutes, "status": "met" if minutes >= goal else "not_met"}
        rows.append(row)
    return pd.DataFrame(rows).assign(day=day)


def _time_in(places: pd.DataFrame, name: str) -> pd.DataFrame:
    there = (places.context.str.casefold() == name.casefold()) | (places.room.str.casefold() == name.casefold())
    if name.casefold() == "home":
        there |= ~places.room.isin(["", OUT])
    return union(places[there])
