"""The days on which a person has data."""

from datetime import date

from daywell.clock import UNDATED_BEFORE, local_day
from daywell.kinds import LABELS
from daywell.storage.recordings import Recordings
from daywell.study import Study


def recorded_span(study: Study, person: str) -> tuple[date, date] | None:
    """The person's first and last local day with an accepted recording."""
    streams = [
        stream
        for source in Recordings(study, person).sources
        for stream in source.streams.values()
        if stream.start >= UNDATED_BEFORE and not _only_teaches(stream.kind, source.file)
    ]
    if not streams:
        return None
    timezone = study.timezone(person)
    return (
        local_day(min(stream.start for stream in streams), timezone),
        local_day(max(stream.end for stream in streams), timezone),
    )


def _only_teaches(kind: str, file: str) -> bool:
    """Labels and enrolments are no sign that the person was monitored on their day."""
    return kind == LABELS or (kind in ("voice", "footsteps") and file.split("/")[2].lower() in ("enrol", "others"))
