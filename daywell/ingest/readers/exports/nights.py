"""An app's sleeps as one night for each day."""

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, wall_times
from daywell.ingest.readers.times import DAY

_ADDED = ("sleep_minutes", "minutes_in_bed")
_BREAK, _BREAK_AT_NIGHT = HOUR, 3 * HOUR
_LONGEST_NAP = 3 * HOUR
_MORNING = 7 * HOUR


def nights(sleeps: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """The measures of each day's longest sleep, by the wall time of that day's midnight.

    ``sleeps`` has the instants ``start`` and ``end``, whether the app calls it a ``nap``, and a column for each
    measure. A nap is no night, even on a day that has no other sleep. All but the night adds up to ``nap_minutes``.
    """
    measures = [name for name in sleeps if name not in ("start", "end", "nap")]
    sleeps = sleeps.dropna(how="all", subset=measures)
    joined = _joined(_apart(sleeps[~sleeps.nap]), measures, timezone).sort_values("length", kind="stable")
    began = wall_times(joined.start.to_numpy(), timezone) % DAY
    main = ((joined.length >= _LONGEST_NAP) | (began < 10 * HOUR) | (began >= 20 * HOUR)).to_numpy(copy=True)
    main[main] = ~_days(joined[main], timezone).duplicated(keep="last")
    days = joined[main][measures].set_axis(_days(joined[main], timezone))
    naps = pd.concat([joined[~main], sleeps[sleeps.nap].drop_duplicates()])
    if "sleep_minutes" in measures and len(naps):
        napped = naps.sleep_minutes.groupby(_days(naps, timezone).to_numpy()).sum(min_count=1)
        days = days.join(napped.rename("nap_minutes"), how="outer")
    return days.sort_index()


def _days(sleeps: pd.DataFrame, timezone: str) -> pd.Index:
    return pd.Index(wall_times(sleeps.end.to_numpy(np.int64), timezone) // DAY * DAY)


def _joined(sleeps: pd.DataFrame, measures: list[str], timezone: str) -> pd.DataFrame:
    """Sleeps with a short break between them, or with any in the small hours, are one, whose minutes add up."""
    if sleeps.empty:
        return sleeps.assign(length=0)
    start, end = sleeps.start.to_numpy(), sleeps.end.to_numpy()
    woke = wall_times(end[:-1], timezone) % DAY
    allowed = np.where((woke >= 21 * HOUR) | (woke < 5 * HOUR), _BREAK_AT_NIGHT, _BREAK)
    allowed = np.maximum(allowed, _MORNING - woke)
    length = sleeps.sleep_minutes.fillna(0) * MINUTE if "sleep_minutes" in sleeps else 0
    sleeps = sleeps.assign(
        whole=np.append(0, np.cumsum(start[1:] - end[:-1] > allowed)), length=np.maximum(end - start, length)
    )
    parts = sleeps.sort_values("length", kind="stable").groupby("whole")
    joined = parts[measures].last().assign(start=parts.start.min(), end=parts.end.max(), length=parts.length.sum())
    for name in set(_ADDED) & set(measures):
        joined[name] = parts[name].sum(min_count=1)
    return joined


def _apart(sleeps: pd.DataFrame) -> pd.DataFrame:
    """Of two that overlap, the longer counts."""
    sleeps = sleeps.sort_values(["start", "end"], kind="stable")
    start, end = sleeps.start.tolist(), sleeps.end.tolist()
    kept: list[int] = []
    for row in range(len(start)):
        if not kept or (start[row] >= end[kept[-1]] and start[row] != start[kept[-1]]):
            kept.append(row)
        elif end[row] - start[row] >= end[kept[-1]] - start[kept[-1]]:
            kept[-1] = row
    return sleeps.iloc[kept]
