"""The daily measure of an unlikely sequence of activities."""

from datetime import date
from functools import cache

import pandas as pd

from daywell.clock import day_bounds
from daywell.emergencies.sequences import day_states, sequence_surprise
from daywell.steps.daily import measure_rows
from daywell.steps.emergencies import earlier_days
from daywell.storage.files import digest
from daywell.study import Study

VERSION = 1


def measure_sequences(study: Study, person: str) -> int:
    """``sequence_surprise``, from the ``activities`` table."""
    bouts, timezone = study.result("activities", person), study.timezone(person)
    keys = bouts.keys()

    @cache
    def states(day: str) -> pd.DataFrame:
        rows = bouts.read(day, ["start", "end", "activity"])
        return day_states(rows, *day_bounds(date.fromisoformat(day), timezone), timezone)

    def build(day: str) -> pd.DataFrame:
        surprise = sequence_surprise(states(day), [states(other) for other in earlier_days(day, keys)])
        return measure_rows(date.fromisoformat(day), {"sequence_surprise": surprise})

    wanted = {
        day: digest(VERSION, timezone, key, [keys[other] for other in earlier_days(day, keys)])
        for day, key in keys.items()
    }
    return study.measures(person, "sequences").sync(wanted, build)
