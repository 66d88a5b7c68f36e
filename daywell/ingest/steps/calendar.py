"""The days on which a person has data."""

from datetime import date

import pandas as pd

from daywell.core.clock import UNDATED_BEFORE, local_day
from daywell.core.kinds import LABELS
from daywell.ingest.steps.sources import Clean, ValidFiles
from daywell.steps.declaring import Once, step
from daywell.steps.reads import (
    whole,
)
from daywell.storage.data_sets import RECORDED_SPAN
from daywell.study import Study


@step(version=1, parts=Once("span"), reads={"valid": whole(ValidFiles())}, writes=[RECORDED_SPAN])
def recorded_span(valid: Clean, timezone: str) -> pd.DataFrame | None:
    """The person's first and last local day with an accepted recording."""
    streams = [
        stream
        for source in valid.sources
        for stream in source.streams.values()
        if stream.start >= UNDATED_BEFORE and not _only_trains(stream.kind, source.file)
    ]
    if not streams:
        return None
    start, end = min(stream.start for stream in streams), max(stream.end for stream in streams)
    return pd.DataFrame({"first": [local_day(start, timezone)], "last": [local_day(end, timezone)]})


def last_recorded_day(study: Study) -> date:
    """Of the whole study. A run scores up to it, unless it is told another."""
    days = (day for person in study.people() for day in study.stored(RECORDED_SPAN, person).read_all()["last"])
    return max(days, default=date.min)


def _only_trains(kind: str, file: str) -> bool:
    """Labels and enrolments are no sign that the person was monitored on their day."""
    return kind == LABELS or (kind in ("voice", "footsteps") and file.split("/")[2].lower() in ("enrol", "others"))
