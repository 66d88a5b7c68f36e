"""The daily table: every modality ends here as ``person, day, measure, value, source``."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from daywell.core.catalogue import Catalogue
from daywell.core.clock import MINUTE, instants, timestamps
from daywell.core.columns import Columns, distinct
from daywell.core.recording import Recording
from daywell.core.spans import shared_time, spans
from daywell.measures.daytime import worn_enough
from daywell.measures.readings import by_day, reasons_to_leave_out
from daywell.measures.sources import from_one_source
from daywell.recognition.home.measures import ENOUGH_OF_A_DAY
from daywell.recognition.home.steps.seen import from_events
from daywell.steps.declaring import Each, Once, step
from daywell.steps.measures import measure_rows, value_catalogue
from daywell.steps.reads import (
    same_day,
    same_part,
    whole,
)
from daywell.steps.recordings import Tables
from daywell.steps.stored import Parts
from daywell.storage.data_sets import (
    ACTIVITY_MEASURES,
    DOUBTED,
    IMPORTED_MEASURES,
    LEFT_OUT,
    MEASURES,
    MINUTES,
    PRIVATE,
)
from daywell.storage.tables import ACTIVITIES, DAILY, READINGS

_IMPORTED = Tables("daily")


@step(
    version=6,
    parts=Each(_IMPORTED),
    reads={"rows": same_part(_IMPORTED)},
    params=[value_catalogue],
    writes=[IMPORTED_MEASURES, READINGS, DOUBTED],
)
def import_measures(
    part: str, rows: Recording, timezone: str, value_catalogue: Catalogue
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame | None]:
    """What a ``daily`` sensor brings: each reading, and what a day's readings come to."""
    wide = pd.DataFrame(rows.channels).assign(**{":time": rows.time})
    long = wide.melt(":time", var_name=":measure", value_name=":value").set_axis(["time", "measure", "value"], axis=1)
    long = long[np.isfinite(long.value.astype(float))].sort_values("time", kind="stable", ignore_index=True)
    local = timestamps(long.time.to_numpy()).tz_convert(timezone)
    long = long.assign(day=local.date, hour=local.hour, timed=local.hour + local.minute + local.second > 0, source=part)
    long["reason"] = reasons_to_leave_out(long, value_catalogue)
    kept, doubted = long[long.reason == ""], long[long.reason != ""]
    return (
        by_day(kept, value_catalogue).assign(source=part),
        READINGS.select(kept.assign(time=timestamps(kept.time.to_numpy()))),
        DOUBTED.select(doubted) if len(doubted) else None,
    )


@step(
    version=3,
    parts=Each(ACTIVITIES),
    reads={"bouts": same_day(ACTIVITIES).as_columns(), "minutes": same_day(MINUTES), "private": same_day(PRIVATE)},
    params=["wellness.min_wear_hours"],
    writes=[ACTIVITY_MEASURES],
)
def measure_activities(
    day: date, bouts: Columns, minutes: pd.DataFrame | None, private: pd.DataFrame | None, min_wear_hours: float
) -> Columns | None:
    """Minutes in each activity while a device was worn, on days when enough of the time was seen.

    Activities that come from home sensors need no wear, but most of the day.
    """
    bouts = bouts[pd.notna(bouts.activity)]
    start, end = bouts.start, bouts.end
    lengths = end - start
    if minutes is not None:
        minutes = minutes[minutes.worn]
        worn = spans(instants(minutes.time), instants(minutes.time) + MINUTE)
        seen = shared_time(spans(start, end), worn.start.to_numpy(), worn.end.to_numpy()) / MINUTE
        if not worn_enough(seen, minutes.clock.to_numpy(), min_wear_hours):
            return None
        lengths = shared_time(worn, start, end)
    elif from_events(bouts).any():
        hidden = 0 if private is None else (private.end - private.start).sum()
        if lengths.sum() + hidden < ENOUGH_OF_A_DAY:
            return None
    names, places = distinct(bouts.activity)
    totals = (np.bincount(places, lengths, len(names)) / MINUTE).round(2)
    return measure_rows(day, {f"minutes_{name}": total for (name,), total in sorted(zip(names, totals, strict=True))})


@step(
    version=4,
    parts=Once("measures", *MEASURES.values()),
    reads={"measured": {name: whole(data) for name, data in MEASURES.items()}, "doubted": whole(DOUBTED)},
    params=[value_catalogue],
    writes=[DAILY, LEFT_OUT],
)
def gather_measures(
    measured: Mapping[str, Parts], doubted: Parts, value_catalogue: Catalogue
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Join what each modality measured, with one source at a time for each measure. What is left out is kept apart."""
    parts = {name: stored.read_all() for name, stored in measured.items() if stored}
    if "activities" in parts:
        parts["activities"] = _with_zeros(parts["activities"])
    rows = pd.concat(
        [part.assign(source=part.source.fillna(name), imported=name == "imported") for name, part in parts.items()],
        ignore_index=True,
    )
    rows = rows.assign(nth_day=pd.factorize(rows.day, sort=True)[0])  # Dates are objects, and slow to compare.
    rows = rows[np.isfinite(rows.value)].sort_values("nth_day", kind="stable")
    reason = pd.Series("", rows.index)
    for name, own in rows.groupby("measure"):
        measure = value_catalogue.describe(str(name))
        possible = own.value.between(*measure.possible_range) & ~own.value.isin(measure.no_reading)
        reason[own.index[~possible]] = "it cannot be a reading"
        reason[(own := own[possible]).index[~from_one_source(own)]] = "the series is from another source"
    kept = rows[reason == ""].drop_duplicates(["nth_day", "measure"]).sort_values(["nth_day", "measure"])
    left_out = rows.assign(reason=reason)[reason != ""]
    if doubted:
        left_out = pd.concat([left_out, doubted.read_all().drop_duplicates(["day", "measure", "source"])])
    return DAILY.select(kept), LEFT_OUT.select(left_out) if len(left_out) else None


def _with_zeros(rows: pd.DataFrame) -> pd.DataFrame:
    """On a day that was seen, an activity that the person has done before and did not do is zero, not missing."""
    if rows.empty:
        return rows
    wide = rows.pivot(index="day", columns="measure", values="value")
    return wide.fillna(0).where(wide.notna().cummax()).reset_index().melt("day").assign(source=None)
