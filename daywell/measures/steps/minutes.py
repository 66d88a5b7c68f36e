"""What is worn to a table of minutes for each day, and those to daily measures."""

from datetime import date

import pandas as pd

from daywell.core.catalogue import Catalogue
from daywell.core.columns import Columns
from daywell.measures.daytime import daytime_measures
from daywell.measures.minutes import CHANNEL, Minutes, minute_table, source_of
from daywell.measures.rhythm import extremes, stability
from daywell.measures.sleep import Night, find_night, night_channels, sleep_measures, sleep_regularity
from daywell.params import Params
from daywell.steps.declaring import Each, step
from daywell.steps.job import Memo, days_to
from daywell.steps.measures import measure_rows, value_catalogue
from daywell.steps.reads import last, same_day
from daywell.steps.recordings import SignalDays, Signals
from daywell.steps.stored import Parts
from daywell.storage.data_sets import MINUTE_MEASURES, MINUTES

_WEEK = 7
_WORN = Signals("accelerometer", "epochs")


def channel_catalogue(params: Params, _person: str) -> Catalogue:
    """Raw signals are slow to read, so only the entries that change a minute table count."""
    entries = params.catalogue.for_values().entries.items()
    return Catalogue({name: entry for name, entry in entries if entry.vital or entry.combine == "sum"})


@step(version=6, parts=Each(_WORN), reads={"worn": same_day(_WORN)}, params=[channel_catalogue], writes=[MINUTES])
def tabulate_minutes(day: date, timezone: str, worn: SignalDays, channel_catalogue: Catalogue) -> pd.DataFrame:
    """A row for every minute of the day, from all that the person wore."""
    streams = sorted(worn.streams(), key=lambda stream: "wrist" not in (worn.placement(stream) or stream))
    loaded = ((stream, rows, worn.placement(stream)) for stream in streams if (rows := worn.load(stream)))
    return minute_table(day, timezone, loaded, channel_catalogue)


@step(
    version=5,
    parts=Each(MINUTES),
    reads={"stored": last(_WEEK + 1, MINUTES)},
    params=["wellness.min_wear_hours", value_catalogue],
    writes=[MINUTE_MEASURES],
)
def measure_minutes(day: date, stored: Parts, min_wear_hours: float, value_catalogue: Catalogue, memo: Memo) -> Columns:
    """Steps, intensity, sleep, vital signs at night, and the rhythm of the week that ends on the day."""
    week = [memo(read_minutes, one, stored=stored) for one in days_to(day, _WEEK)]
    nights = [memo(night_of, one, stored=stored, memo=memo) for one in days_to(day, _WEEK)]
    today, night = week[-1], nights[-1]
    assert today is not None and night is not None
    daytime = daytime_measures(today, night, min_wear_hours)
    moving, sleeping = extremes(today) | stability(week), sleep_measures(night) | sleep_regularity(nights)
    measures = daytime | sleeping | night_channels(night, value_catalogue) | moving
    columns = dict.fromkeys([*daytime, *moving], "movement") | dict.fromkeys(sleeping, "resting")
    before = week[-2] or today  # A channel that ended before midnight may still have a mean for the night.
    channels = [name for name in before | today if name.startswith(CHANNEL)]
    columns |= {value_catalogue.asleep_as(name.removeprefix(CHANNEL)): name for name in channels}
    columns |= {"steps": "steps", "wear_minutes": ""}
    sources = {name: source_of(today, column) or source_of(before, column) for name, column in columns.items()}
    return measure_rows(day, {name: round(float(value), 4) for name, value in measures.items()}, sources)


def read_minutes(day: str, stored: Parts) -> Minutes | None:
    return stored.arrays(day)


def night_of(day: str, stored: Parts, memo: Memo) -> Night | None:
    yesterday, today = (memo(read_minutes, one, stored=stored) for one in days_to(day, 2))
    return find_night(yesterday, today) if today else None
