"""The night that ends on a day: when the person slept, and what their devices read meanwhile."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.measures.minutes import CHANNEL, Minutes, since_noon
from daywell.measures.spells import spells

_CORE, _SMALL_HOURS = (0, 6 * 60), (60, 5 * 60 + 30)
_LEAST_REST_MINUTES, _LONGEST_BREAK_MINUTES = 30, 60
_LEAST_STEPLESS_MINUTES, _STEPPED_MINUTE_COST = 60, 10
_LEAST_DAY_SLEEP_MINUTES, _WHOLE_NIGHT_MINUTES = 4 * 60, 6 * 60
_LEAST_COVERAGE = 0.85
_AWAKE_BPM = 8
_LEAST_CHANNEL_MINUTES = 120
_LEAST_PAIRS_OF_NIGHTS = 3


@dataclass(frozen=True)
class Night:
    minutes: Minutes
    """From the noon before the day to the day's end."""
    asleep: np.ndarray | None
    """For each of those minutes. ``None`` where too little was worn to tell."""

    @property
    def quiet_hours(self) -> np.ndarray:
        """The minutes asleep, or midnight to 06:00 where there are too few of those."""
        if self.asleep is None or self.asleep.sum() < _LEAST_CHANNEL_MINUTES:
            return _core(self.minutes["clock"])
        return self.asleep


def find_night(yesterday: Minutes | None, today: Minutes) -> Night:
    """The main sleep period, as in van Hees et al. 2018: rests of 30 minutes, joined across breaks under an hour.

    A break of any length in the small hours is joined too, so that a broken night is not taken for a short one. A
    period outside midnight to 06:00 counts only if it lasts four hours, so that a sleepless night is not filled by
    a doze in a chair. Steps cannot tell sitting from sleep, so with them a rest goes on past a break only if more
    still minutes follow than the break had steps, plus ten for each of its minutes.
    """
    minutes, basis = since_noon(yesterday, today), today["sleep_basis"][0]
    if basis == "asleep" and yesterday and yesterday["sleep_basis"][0] != basis:
        minutes["resting"][minutes["clock"] < 0] *= 0  # The device keeps a record of sleep, and made none.
    clock, known, core = minutes["clock"], np.isfinite(minutes["resting"]), _core(minutes["clock"])
    periods = [
        (start, end)
        for start, end in _periods(minutes, basis)
        if clock[end - 1] >= 0
        and (core[start:end].any() or (end - start >= _LEAST_DAY_SLEEP_MINUTES and clock[end - 1] < 18 * 60))
    ]
    asleep, night_worn = np.zeros(len(clock), bool), known[core].mean() >= _LEAST_COVERAGE
    if not periods:
        return Night(minutes, asleep if night_worn else None)
    start, end = max(periods, key=lambda period: np.nansum(minutes["still"][slice(*period)]))
    seen_whole = start > 0 and end < len(clock) and known[start - 1] and known[end]
    # A rest with no steps that runs into non-wear may be non-wear itself. Other signals show that it was worn.
    trusted = basis != "steps" or CHANNEL + "heart_rate" in minutes
    long_enough = trusted and end < len(clock) and end - start >= _WHOLE_NIGHT_MINUTES
    if basis != "asleep" and not (
        known[start:end].mean() >= _LEAST_COVERAGE and (long_enough or (seen_whole and night_worn))
    ):
        return Night(minutes, None)
    if basis == "steps" and CHANNEL + "heart_rate" in minutes:
        start, end = _without_waking_pulse(minutes[CHANNEL + "heart_rate"], start, end)
    asleep[start:end] = minutes["still"][start:end] == 1
    return Night(minutes, asleep)


def _core(clock: np.ndarray) -> np.ndarray:
    return (clock >= _CORE[0]) & (clock < _CORE[1])


def _periods(minutes: Minutes, basis: str) -> list[tuple[int, int]]:
    if basis == "steps":
        worth = np.where(minutes["resting"] == 1, 1, -_STEPPED_MINUTE_COST - np.nan_to_num(minutes["steps"]))
        rests, longest_break = _best_stretches(worth, 0, len(worth)), 0
    else:
        rests = spells(minutes["resting"] == 1, 1 if basis == "asleep" else _LEAST_REST_MINUTES)
        longest_break = _LONGEST_BREAK_MINUTES
    clock, periods = minutes["clock"], rests[:1]
    for start, end in rests[1:]:
        woke = periods[-1][1]
        if start - woke < longest_break or (clock[woke - 1] >= _SMALL_HOURS[0] and clock[start] < _SMALL_HOURS[1]):
            start = periods.pop()[0]
        periods.append((start, end))
    return periods


def _best_stretches(worth: np.ndarray, first: int, last: int) -> list[tuple[int, int]]:
    """The stretch with the greatest sum, then the same on either side of it, in order of time."""
    total = np.append(0, worth[first:last].cumsum())
    end = int((total - np.minimum.accumulate(total)).argmax())
    start = int(total[: end + 1].argmin())
    if total[end] - total[start] < _LEAST_STEPLESS_MINUTES:
        return []
    start, end = first + start, first + end
    return [*_best_stretches(worth, first, start), (start, end), *_best_stretches(worth, end, last)]


def _without_waking_pulse(pulse: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """Trim the ends of a rest where the pulse was well above the rest's own: the person sat, or lay awake."""
    pulse = pulse[start:end]
    if np.isfinite(pulse).mean() < 0.5:
        return start, end
    low = spells(~(pulse > np.nanmedian(pulse) + _AWAKE_BPM), 10)
    return (start + low[0][0], start + low[-1][1]) if low else (start, end)


def sleep_measures(night: Night) -> dict[str, float]:
    """Times are in hours from the day's midnight. A night worn and spent awake has no times, and zero sleep."""
    if night.asleep is None:
        return {}
    asleep, clock = np.flatnonzero(night.asleep), night.minutes["clock"]
    if not len(asleep):
        return {"sleep_minutes": 0, "sleep_efficiency": 0}
    return {
        "sleep_onset": clock[asleep[0]] / 60,
        "sleep_waking": (clock[asleep[-1]] + 1) / 60,
        "sleep_minutes": len(asleep),
        "sleep_efficiency": 100 * len(asleep) / np.isfinite(night.minutes["still"][asleep[0] : asleep[-1] + 1]).sum(),
    }


def night_channels(night: Night, catalogue: Catalogue = BUILT_IN) -> dict[str, float]:
    """The mean of each channel while asleep."""
    measures, quiet = {}, night.quiet_hours
    for column, values in night.minutes.items():
        if column.startswith(CHANNEL) and np.isfinite(values[quiet]).sum() >= _LEAST_CHANNEL_MINUTES:
            measures[catalogue.asleep_as(column.removeprefix(CHANNEL))] = np.nanmean(values[quiet], dtype=float)
    return measures


def sleep_regularity(nights: Sequence[Night | None]) -> dict[str, float]:
    """The Sleep Regularity Index (Phillips et al. 2017) of consecutive nights, from 18:00 to 18:00.

    It is 100 if the person is in the same state at any two moments 24 hours apart, and 0 by chance.
    """
    states = np.full((len(nights), 1440), np.nan)
    for state, night in zip(states, nights, strict=True):
        if night is not None and night.asleep is not None:
            clock = night.minutes["clock"]
            within = (clock >= -6 * 60) & (clock < 18 * 60)
            state[clock[within] + 6 * 60] = night.asleep[within]
    differs = np.abs(np.diff(states, axis=0))
    if np.isnan(states[-1]).all() or np.isfinite(differs).any(axis=1).sum() < _LEAST_PAIRS_OF_NIGHTS:
        return {}
    return {"sleep_regularity": 100 - 200 * np.nanmean(differs)}
