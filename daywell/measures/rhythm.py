"""The rest-activity rhythm, without a model of its shape (Witting et al. 1990; Van Someren et al. 1999)."""

from collections.abc import Sequence

import numpy as np

from daywell.measures.minutes import Minutes

_WHOLE_DAY_MINUTES = 20 * 60
_LEAST_COVERAGE = 0.85
_LEAST_DAYS = 3


def extremes(today: Minutes) -> dict[str, float]:
    """The mean movement in the most active ten hours and the least active five. The day's ends are joined."""
    movement = today["movement"]
    if not _whole(today):
        return {}
    most, least = np.nanmax(_means(movement, 10 * 60)), np.nanmin(_means(movement, 5 * 60))
    measures = {"m10": most, "l5": least, "relative_amplitude": (most - least) / (most + least or np.nan)}
    return {name: value for name, value in measures.items() if np.isfinite(value)}


def stability(days: Sequence[Minutes | None]) -> dict[str, float]:
    """Interdaily stability and intradaily variability of the hourly means of consecutive days."""
    hourly, today = np.full((len(days), 24), np.nan), days[-1]
    if today is None or not _whole(today):
        return {}
    for means, day in zip(hourly, days, strict=True):
        if day is not None and _whole(day) and day["basis"][0] == today["basis"][0]:
            known = np.isfinite(day["movement"])
            hour = day["clock"][known] // 60
            count = np.bincount(hour, minlength=24)
            means[:] = np.bincount(hour, day["movement"][known], 24) / np.where(count >= 30, count, np.nan)
    known = np.isfinite(hourly)
    if known.any(axis=1).sum() < _LEAST_DAYS or not (variance := np.nanvar(hourly)):
        return {}
    days_seen = known.sum(axis=0)
    profile = np.nansum(hourly, axis=0) / np.maximum(days_seen, 1)
    return {
        "interdaily_stability": np.average((profile - np.nanmean(hourly)) ** 2, weights=days_seen) / variance,
        "intradaily_variability": np.nanmean(np.diff(hourly.ravel()) ** 2) / variance,
    }


def _whole(day: Minutes) -> bool:
    return np.isfinite(day["movement"]).sum() >= _WHOLE_DAY_MINUTES


def _means(movement: np.ndarray, length: int) -> np.ndarray:
    """The mean of each window that was worn enough, or of the best-worn ones if none was."""
    wrapped = np.concatenate([[0], movement, movement[: length - 1]], dtype=float)
    total, count = np.nancumsum(wrapped), np.cumsum(np.isfinite(wrapped))
    total, count = total[length:] - total[:-length], count[length:] - count[:-length]
    return total / np.where(count >= min(_LEAST_COVERAGE * length, count.max()), count, np.nan)
