"""The daily measure of an unlikely sequence of activities."""

from datetime import date

from daywell.core.clock import day_bounds
from daywell.core.columns import Columns
from daywell.recognition.emergencies.sequences import day_states, sequence_surprise
from daywell.steps.declaring import Each, step
from daywell.steps.job import Memo
from daywell.steps.measures import measure_rows
from daywell.steps.reads import last
from daywell.steps.stored import Parts
from daywell.storage.data_sets import SEQUENCE_MEASURES
from daywell.storage.tables import ACTIVITIES


@step(version=1, parts=Each(ACTIVITIES), reads={"bouts": last(1 + 28, ACTIVITIES)}, writes=[SEQUENCE_MEASURES])
def measure_sequences(day: date, timezone: str, bouts: Parts, memo: Memo) -> Columns:
    """``sequence_surprise``, against the four weeks before the day."""
    *earlier, today = (memo(_states, name, timezone=timezone, bouts=bouts) for name in bouts.names)
    return measure_rows(day, {"sequence_surprise": sequence_surprise(today, earlier)})


def _states(day: str, timezone: str, bouts: Parts) -> Columns:
    rows = bouts.rows(day, ["start", "end", "activity"])
    return day_states(rows, *day_bounds(date.fromisoformat(day), timezone), timezone)
