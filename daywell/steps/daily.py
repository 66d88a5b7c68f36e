"""The daily table: every modality ends here as ``person, day, measure, value``."""

from datetime import date

import numpy as np
import pandas as pd

from daywell.clock import local_days
from daywell.storage.files import digest
from daywell.storage.recordings import Recordings
from daywell.study import Study

VERSION = 1
_IMPORTED = "imported"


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


def measure_epochs(study: Study, person: str) -> int:
    """The day's sum of ``steps``, and the mean of any other channel."""
    recordings = Recordings(study, person)
    streams = recordings.streams("epochs")

    def build(name: str) -> pd.DataFrame:
        day, measures = date.fromisoformat(name), {}
        for rows in filter(None, (recordings.load(stream, day) for stream in streams)):
            for channel, values in pd.DataFrame(rows.channels).items():
                measures[channel] = values.sum(min_count=1) if channel == "steps" else values.mean()
        return measure_rows(day, measures)

    wanted = {str(day): digest(VERSION, recordings.key(streams, day)) for day in recordings.days(streams)}
    return study.measures(person, "epochs").sync(wanted, build)


def measure_activities(study: Study, person: str) -> int:
    """Minutes in each activity."""
    stored = study.result("activities", person)

    def build(day: str) -> pd.DataFrame:
        rows = stored.read(day)
        minutes = ((rows.end - rows.start).dt.total_seconds() / 60).groupby(rows.activity).sum()
        return measure_rows(date.fromisoformat(day), minutes.add_prefix("minutes_").to_dict())

    wanted = {day: digest(VERSION, key) for day, key in stored.keys().items()}
    return study.measures(person, "activities").sync(wanted, build)


def measure_rows(day: date, measures: dict[str, float]) -> pd.DataFrame:
    """One day's measures, in the shape that ``Study.measures`` stores."""
    return pd.DataFrame({"day": day, "measure": list(measures), "value": list(measures.values())})


def gather_measures(study: Study, person: str, through: date) -> int:
    """Join what each modality measured. Where two give one measure, the imported one wins."""
    names = sorted(path.name for path in study.interim(person, "measures").folder.glob("[!.]*"))
    sources = [study.measures(person, name) for name in sorted(names, key=lambda name: name != _IMPORTED)]
    last = min(through, study.params.person(person).until or through)

    def build(_: str) -> pd.DataFrame:
        rows = pd.concat([source.read_all() for source in sources], ignore_index=True)
        rows = rows[np.isfinite(rows.value) & (rows.day <= last)]
        return rows.drop_duplicates(["day", "measure"]).assign(person=person)

    wanted = {"measures": digest(VERSION, last, [source.keys() for source in sources])} if sources else {}
    return study.result("daily", person).sync(wanted, build)
