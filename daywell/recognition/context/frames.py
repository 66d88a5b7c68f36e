"""The frame table: recorded time cut into spans, each with the latest evidence of where the person is.

Its columns are ``start`` and ``end``; ``time:*``; ``wifi:scan``, a scan's signal strengths as JSON; ``sound:*``;
and ``epochs:<sensor>:<channel>``. The first word of a column names the committee member that reads it.
"""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from daywell.core.clock import HOUR, MINUTE, SECOND, timestamps
from daywell.core.recording import Recording
from daywell.core.spans import covering, pieces, spans, union, without

SCAN = "wifi:scan"
HOLD = 5 * MINUTE
"""For how long evidence counts after its own time, unless newer evidence comes."""

_SCAN_TAKES = SECOND // 2
_SLIVER = SECOND // 100


def make_frames(evidence: Sequence[pd.DataFrame], recorded: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """Frames change with the evidence. Other ``recorded`` time is cut into minutes."""
    evidence = [_one_at_a_time(table) for table in evidence if len(table)]
    frames = pieces(_in_minutes(without(union(recorded), union(*evidence))), *evidence)
    return frames_at(frames[frames.end - frames.start >= _SLIVER], evidence, timezone)


def frames_at(frames: pd.DataFrame, evidence: Sequence[pd.DataFrame], timezone: str) -> pd.DataFrame:
    """These spans, with the evidence that holds as each starts."""
    start = frames.start.to_numpy()
    columns = [frames.reset_index(drop=True), _time_of_day(start, timezone)]
    for table in evidence:
        held = _one_at_a_time(table.assign(end=table.end + HOLD))
        columns.append(held.drop(columns=["start", "end"]).reindex(covering(held, start)).reset_index(drop=True))
    return pd.concat(columns, axis=1)


def scan_evidence(rows: Recording) -> pd.DataFrame:
    """A span for each scan. Its rows may be stamped a moment apart, as phones do."""
    starts: list[int] = []
    scans: list[dict[str, float]] = []
    previous = None
    for time, name, rssi in zip(rows.time.tolist(), rows.channels["bssid"], rows.channels["rssi"], strict=True):
        bssid = str(name).lower()
        if previous is None or time - previous > _SCAN_TAKES or (time > previous and bssid in scans[-1]):
            starts.append(time)
            scans.append({})
        if bssid and np.isfinite(rssi):
            scans[-1][bssid] = float(rssi)
        previous = time
    texts = [json.dumps(scan) if scan else None for scan in scans]
    return _until_next(np.array(starts, np.int64), {SCAN: pd.array(texts, "str")}, longest=15 * MINUTE)


def epoch_evidence(sensor: str, rows: Recording) -> pd.DataFrame:
    channels = {f"epochs:{sensor}:{name}": values.astype(np.float32) for name, values in rows.channels.items()}
    return _until_next(rows.time, channels, longest=HOUR)


def _until_next(start: np.ndarray, columns: Mapping[str, object], *, longest: int) -> pd.DataFrame:
    """A reading lasts until the next. Before a gap it lasts as long as readings usually do."""
    steps = np.diff(start)
    usual = min(int(np.median(steps)), longest) if len(steps) else MINUTE
    return spans(start, start + np.append(np.where(steps <= 2.5 * usual, steps, usual), usual), **columns)


def _one_at_a_time(table: pd.DataFrame) -> pd.DataFrame:
    table = table.sort_values("start", kind="stable").drop_duplicates("start", keep="last", ignore_index=True)
    return table.assign(end=np.minimum(table.end, np.append(table.start.to_numpy()[1:], table.end.to_numpy()[-1:])))


def _in_minutes(rows: pd.DataFrame) -> pd.DataFrame:
    starts = [np.arange(start, end, MINUTE) for start, end in zip(rows.start, rows.end, strict=True)]
    start = np.concatenate([np.empty(0, np.int64), *starts])
    return spans(start, np.minimum(start + MINUTE, np.repeat(rows.end.to_numpy(), list(map(len, starts)))))


def _time_of_day(times: np.ndarray, timezone: str) -> pd.DataFrame:
    """The hour is a point on a circle, so that 23:59 is next to 00:01. Xu's distance (eq. 1) is along a line."""
    local = timestamps(times).tz_convert(timezone)
    angle = (local.hour + local.minute / 60 + local.second / 3600).to_numpy() * 2 * np.pi / 24
    return pd.DataFrame({"time:sin": np.sin(angle), "time:cos": np.cos(angle), "time:weekend": local.day_of_week >= 5})
