"""Steps, intensity and stillness while awake."""

import numpy as np

from daywell.measures.minutes import Minutes
from daywell.measures.sleep import Night
from daywell.measures.spells import short_gaps, spells

_INTENSITIES = ("sedentary", "light", "moderate", "vigorous")
_DAY_STARTS = 6 * 60
_BEDTIME = 21 * 60
_LATEST_START, _EARLIEST_END = 12 * 60, 20 * 60
_EARLIER_BY = 4 * 60
_DROP_OUT_MINUTES, _MANY_DROP_OUTS, _MOST_DROPPED = 60, 5, 0.12


def worn_enough(minutes: np.ndarray, clock: np.ndarray, min_wear_hours: float) -> bool:
    """Whether the minutes that were seen make a valid day. The small hours do not count: a night is not a day."""
    return bool(minutes.any() and minutes[clock >= _DAY_STARTS].sum() >= 60 * min_wear_hours)


def _whole_enough(known: np.ndarray, clock: np.ndarray, min_wear_hours: float) -> bool:
    """Whether a total would be the day's: not one of a day that was cut short, or that is full of drop-outs."""
    if not worn_enough(known, clock, min_wear_hours):
        return False
    first, last = clock[known][[0, -1]]
    day_and_night = known[clock < _DAY_STARTS].mean() > 0.5
    cut_short = first > _LATEST_START or (day_and_night and last < _EARLIEST_END)
    dropped = [end - start for start, end in short_gaps(known[clock >= _DAY_STARTS], _DROP_OUT_MINUTES)]
    patchy = len(dropped) >= _MANY_DROP_OUTS and sum(dropped) > _MOST_DROPPED * np.sum(clock >= max(first, _DAY_STARTS))
    return min_wear_hours == 0 or not (cut_short or patchy)


def _ends_early(today: Minutes, night: Night) -> bool:
    """Whether the recording stops before the evening, and hours before it did yesterday."""
    seen = night.minutes["clock"][np.isfinite(night.minutes["movement"])]
    if not today["worn"].any() or not np.any(seen < 0):
        return False
    return bool(today["clock"][today["worn"]][-1] < min(_EARLIEST_END, seen[seen < 0][-1] + 24 * 60 - _EARLIER_BY))


def daytime_measures(today: Minutes, night: Night, min_wear_hours: float) -> dict[str, float]:
    clock, measures = today["clock"], {"wear_minutes": float(today["worn"].sum())}
    if _ends_early(today, night) and min_wear_hours:
        return measures
    if _whole_enough(np.isfinite(today["steps"]), clock, min_wear_hours):
        measures["steps"] = np.nansum(today["steps"], dtype=float).round()
    if "gait:bouts" in today and _whole_enough(np.isfinite(today["gait:bouts"]), clock, min_wear_hours):
        measures["walking_bouts"] = np.nansum(today["gait:bouts"], dtype=float)
        measures["longest_walk_minutes"] = float(np.nanmax(today["gait:longest_s"])) / 60
        if seconds := np.nansum(today["gait:seconds"], dtype=float):
            measures["walking_cadence"] = 60 * np.nansum(today["gait:steps"], dtype=float) / seconds
    if _whole_enough(np.isfinite(today["intensity"]), clock, min_wear_hours):
        level = today["intensity"]
        sedentary = (level == 0) & ~_in_bed(today, night)
        measures |= {f"{name}_minutes": float((level == number).sum()) for number, name in enumerate(_INTENSITIES)}
        measures["sedentary_minutes"] = float(sedentary.sum())
        measures["longest_still_minutes"] = max((end - start for start, end in spells(sedentary)), default=0)
    return measures


def _in_bed(today: Minutes, night: Night) -> np.ndarray:
    """Last night's sleep period, and the late rest that runs on into the coming night."""
    clock = today["clock"]
    in_bed = np.zeros(len(clock), bool)
    if night.asleep is None:
        in_bed |= clock < _DAY_STARTS
        for start, end in spells(today["resting"] == 1):
            in_bed[start:end] |= clock[start] < _DAY_STARTS
    elif len(asleep := np.flatnonzero(night.asleep[-len(clock) :])):
        in_bed[asleep[0] if asleep[0] > 60 else 0 : asleep[-1] + 1] = True
    if today["resting"][-1] == 1:
        start = spells(today["resting"] == 1)[-1][0]
        in_bed[start:] |= clock[start:] >= _BEDTIME
    return in_bed
