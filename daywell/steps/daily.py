"""The daily table: every modality ends here as ``person, day, measure, value``."""

from datetime import date

import numpy as np
import pandas as pd

from daywell.clock import MINUTE, instants, local_days
from daywell.context.spans import shared_time, spans
from daywell.measures.daytime import worn_enough
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 2
MINUTES = "minutes"
"""The name of the interim minute tables, and of the measures that come from them."""

_IMPORTED, _ACTIVITIES = "imported", "activities"
_IMPORT_LASTS = pd.Timedelta(days=14)


def import_measures(study: Study, person: str) -> int:
    """The measures that a ``daily`` sensor brings ready-made."""
    recordings, timezone = Recordings(study, person), study.timezone(person)

    def build(stream: str) -> pd.DataFrame:
        rows = recordings.load(stream)
        assert rows is not None
        wide = pd.DataFrame(rows.channels).assign(day=local_days(rows.time, timezone))
        return wide.melt("day", var_name="measure", value_name=":value").rename(columns={":value": "value"})

    wanted = {stream: digest(VERSION, timezone, recordings.key([stream])) for stream in recordings.streams("daily")}
    return study.measures(person, _IMPORTED).sync(wanted, build)


def measure_activities(study: Study, person: str) -> int:
    """Minutes in each activity while a device was worn, on days when enough of the time was seen.

    Activities that come from home sensors need no wear.
    """
    stored, tables = study.result("activities", person), study.interim(person, MINUTES)
    min_wear_hours = study.params.wellness.min_wear_hours

    def build(day: str) -> pd.DataFrame:
        bouts = stored.read(day).dropna(subset="activity")
        start, end = instants(bouts.start), instants(bouts.end)
        lengths = end - start
        if tables.path(day).exists():
            minutes = tables.read(day, ["time", "clock", "worn"])
            minutes = minutes[minutes.worn]
            worn = spans(instants(minutes.time), instants(minutes.time) + MINUTE)
            seen = shared_time(spans(start, end), worn.start.to_numpy(), worn.end.to_numpy()) / MINUTE
            if not worn_enough(seen, minutes.clock.to_numpy(), min_wear_hours):
                return measure_rows(date.fromisoformat(day), {})
            lengths = shared_time(worn, start, end)
        totals = pd.Series(lengths / MINUTE).groupby(bouts.activity.to_numpy()).sum().round(2)
        return measure_rows(date.fromisoformat(day), totals.add_prefix("minutes_").to_dict())

    wanted = {day: digest(VERSION, key, tables.key(day), min_wear_hours) for day, key in stored.keys().items()}
    return study.measures(person, _ACTIVITIES).sync(wanted, build)


def measure_rows(day: date, measures: dict[str, float]) -> pd.DataFrame:
    """One day's measures, in the shape that ``Study.measures`` stores."""
    return pd.DataFrame({"day": day, "measure": list(measures), "value": list(measures.values())})


def gather_measures(study: Study, person: str, through: date) -> int:
    """Join what each modality measured. Where two give one measure, the imported one wins."""
    names = sorted(path.name for path in study.interim(person, "measures").folder.glob("[!.]*"))
    sources = {name: study.measures(person, name) for name in sorted(names, key=lambda name: name != _IMPORTED)}
    last = min(through, study.params.person(person).until or through)

    def build(_: str) -> pd.DataFrame:
        parts = {name: source.read_all() for name, source in sources.items()}
        if _ACTIVITIES in parts:
            parts[_ACTIVITIES] = _with_zeros(parts[_ACTIVITIES])
        rows = pd.concat([part.assign(imported=name == _IMPORTED) for name, part in parts.items()], ignore_index=True)
        rows = _one_device(rows[np.isfinite(rows.value) & (rows.day <= last)])
        return rows.drop_duplicates(["day", "measure"]).sort_values(["day", "measure"]).assign(person=person)

    key = digest(VERSION, last, [source.keys() for source in sources.values()])
    return study.result("daily", person).sync({"measures": key} if sources else {}, build)


def _with_zeros(rows: pd.DataFrame) -> pd.DataFrame:
    """On a day that was seen, an activity that the person has done before and did not do is zero, not missing."""
    if rows.empty:
        return rows
    wide = rows.pivot(index="day", columns="measure", values="value")
    return wide.fillna(0).where(wide.notna().cummax()).reset_index().melt("day")


def _one_device(rows: pd.DataFrame) -> pd.DataFrame:
    """Our estimate does not fill the gaps in a measure that is being imported: the two would differ by habit."""
    if rows.imported.all() or not rows.imported.any():
        return rows
    rows = rows.sort_values("day", kind="stable")
    day = pd.to_datetime(rows.day)
    since_imported = day - day.where(rows.imported).groupby(rows.measure).ffill()
    return rows[rows.imported | ~(since_imported <= _IMPORT_LASTS)]
