"""Files that are judged whole, by the day on which they start."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from daywell.clock import UNDATED_BEFORE, local_day
from daywell.context.privacy import PublicRecordings
from daywell.storage.clean import Source

UNDATED = "undated"
"""The partition of the files that belong to no day. They get their rows, and no daily measure."""


def by_day(
    recordings: PublicRecordings, sensors: Iterable[str], timezone: str, through: date
) -> dict[str, list[Source]]:
    """These sensors' files by ISO day or ``UNDATED``, without those after ``through`` or in private time."""
    days, wanted = defaultdict(list), set(sensors)
    for source in recordings.sources:
        if source.sensor in wanted and not recordings.is_private(source):
            start = source.streams[source.sensor].start
            if start < UNDATED_BEFORE:
                days[UNDATED].append(source)
            elif (day := local_day(start, timezone)) <= through:
                days[str(day)].append(source)
    return days
