"""Stillness that lasts longer than it usually has for this person by this hour of the day."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from daywell.core.clock import MINUTE, timestamps
from daywell.core.recording import Recording
from daywell.core.signals.epochs import epochs
from daywell.core.signals.nonwear import nonwear_spans, worn

STILL_G = 0.04
"""A minute is still when no axis has a greater standard deviation."""

_LEAST_MINUTES = 60
"""It takes this long to tell a device on a table from one on a body."""
_BRIDGED_GAP = 5 * MINUTE
_LEAST_DAYS = 3
_DAYS_TO_DROP_LONGEST = 8


@dataclass(frozen=True)
class Spell:
    start: int
    unusual_from: int
    minutes: int
    usual_minutes: int


def still_minutes(acceleration: Recording) -> pd.DataFrame:
    """``time, still, worn`` for each minute with samples. Wear can be judged only in an hour or more of signal."""
    minutes = epochs(acceleration, MINUTE)
    rows = {
        "time": minutes.start,
        "still": minutes.deviation.max(axis=1) < STILL_G,
        "worn": worn(minutes.start, nonwear_spans(acceleration)),
    }
    return pd.DataFrame(rows)[minutes.count > 1]


def elapsed_stillness(minutes: pd.DataFrame) -> np.ndarray:
    """At the end of each minute, for how many minutes the person has been still with the device on."""
    time, still = minutes.time.to_numpy(), (minutes.still & minutes.worn).to_numpy()
    goes_on = np.append(False, still[:-1] & (np.diff(time) <= _BRIDGED_GAP))[: len(time)]
    began = time[np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(time))))]
    return np.where(still, (time - began) // MINUTE + 1, 0)


def usual_stillness(minutes: pd.DataFrame, timezone: str) -> np.ndarray:
    """For each of the 24 local hours, the longest that a spell had lasted within an hour of it on these days.

    NaN where the device was worn at that hour on under three days. From eight days on, the day with the longest
    is left out, so that one emergency does not hide the next.
    """
    clock = _wall_clock(minutes, timezone)[on := minutes.worn.to_numpy()]
    if not len(clock):
        return np.full(24, np.nan)
    hours = clock - clock.min() // 24 * 24
    longest = np.full((hours.max() // 24 + 1) * 24 + 2, np.nan)
    np.fmax.at(longest, hours + 1, elapsed_stillness(minutes)[on])
    nearby = np.fmax.reduce([longest[:-2], longest[1:-1], longest[2:]])
    by_day = np.where(np.isnan(longest[1:-1]), np.nan, nearby).reshape(-1, 24)
    days = np.isfinite(by_day).sum(axis=0)
    rank = days - 1 - (days >= _DAYS_TO_DROP_LONGEST)
    return np.where(days >= _LEAST_DAYS, np.sort(by_day, axis=0)[rank, np.arange(24)], np.nan)


def stillness_limit(usual_minutes: np.ndarray) -> np.ndarray:
    """The minutes from which a spell is unusual. NaN stays NaN: with no history, nothing is unusual."""
    return np.maximum(1.5 * usual_minutes + 15, _LEAST_MINUTES)


def unusual_spells(minutes: pd.DataFrame, usual: np.ndarray, timezone: str, *, since: int = 0) -> Iterator[Spell]:
    """Each spell that reaches the limit for the hour that it has come to, once. Judged from the instant ``since``."""
    time, elapsed = minutes.time.to_numpy(), elapsed_stillness(minutes)
    usual_then, began = usual[_wall_clock(minutes, timezone) % 24], time - (elapsed - 1) * MINUTE
    over = np.flatnonzero((elapsed >= stillness_limit(usual_then)) & (time >= since))
    for row in over[np.unique(began[over], return_index=True)[1]]:
        length = elapsed[began == began[row]].max()
        yield Spell(int(began[row]), int(time[row]), int(length), int(usual_then[row]))


def _wall_clock(minutes: pd.DataFrame, timezone: str) -> np.ndarray:
    """Whole hours since 1970 on the local clock."""
    local = timestamps(minutes.time.to_numpy()).tz_convert(timezone).tz_localize(None)
    return local.to_numpy().astype("datetime64[h]").astype(np.int64)
