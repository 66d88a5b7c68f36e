"""The night that ends on a day: when the person slept, and what their devices read meanwhile."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.core.channels import HOURS_AHEAD
from daywell.measures import stirring
from daywell.measures.minutes import CHANNEL, Minutes, since_noon
from daywell.measures.spells import lasting, short_gaps, spells

_CORE, _SMALL_HOURS = (0, 6 * 60), (60, 5 * 60 + 30)
_LEAST_REST_MINUTES, _LONGEST_BREAK_MINUTES = 30, 60
_HALF_A_SLEEP_MINUTES, _LONGEST_WAKING_MINUTES = 90, 150
_LEAST_STEPLESS_MINUTES, _STEPPED_MINUTE_COST = 60, 10
_LEAST_DAY_SLEEP_MINUTES, _SHORT_NIGHT_MINUTES, _WHOLE_NIGHT_MINUTES = 3 * 60, 4 * 60, 6 * 60
_LONG_REST_MINUTES, _LONGEST_SLEEP_MINUTES = 12 * 60, 16 * 60
_UP_FOR_MINUTES, _LEAST_BREAK_MINUTES = 30, 10
_LEAST_COVERAGE = 0.85
_RESTING_ODDS = -2.5
_AWAKE_BPM, _ASLEEP_BPM = 8, 3
_LEAST_PULSE_REST_MINUTES = 40
_MID_SLEEP_HOUR = 3.5
_LEAST_CHANNEL_MINUTES = 120
_LEAST_PAIRS_OF_NIGHTS = 3
_PULSE = CHANNEL + "heart_rate"

Period = tuple[int, int]


@dataclass(frozen=True)
class Night:
    minutes: Minutes
    """From the noon before the day to the day's end."""
    asleep: np.ndarray | None
    """For each of those minutes. ``None`` where too little was worn to tell."""
    nap_minutes: float | None = None

    @property
    def quiet_hours(self) -> np.ndarray:
        """The minutes asleep. With too few of those, midnight to 06:00."""
        if self.asleep is None or self.asleep.sum() < _LEAST_CHANNEL_MINUTES:
            return _core(self.minutes["clock"])
        return self.asleep

    @property
    def hours_ahead(self) -> float:
        """Of the clock where the person slept. Some files are written in an exporter's zone, and so a clock counts
        only if it puts the sleep nearer to the small hours."""
        if self.asleep is None or not self.asleep.any() or HOURS_AHEAD not in self.minutes:
            return 0
        ahead = float(np.median(np.nan_to_num(self.minutes[HOURS_AHEAD][self.asleep])))
        middle = np.median(self.minutes["clock"][self.asleep]) / 60
        return min((0, ahead), key=lambda hours: abs(_from_mid_sleep(middle + hours)))

    @property
    def away(self) -> bool:
        """Whether the person slept in another zone, or may have."""
        return HOURS_AHEAD in self.minutes and (self.asleep is None or bool(self.hours_ahead))


def _from_mid_sleep(hour: float) -> float:
    return (hour - _MID_SLEEP_HOUR + 12) % 24 - 12


def find_night(yesterday: Minutes | None, today: Minutes, weights: stirring.Weights | None = None) -> Night:
    """The longest sleep that ends on the day, at whatever hour.

    As in van Hees et al. 2018, a period is rests of 30 minutes, joined across breaks under an hour. A longer break in
    the night is joined too, so that a broken night is not taken for a short one. A period outside midnight to 06:00
    counts only if it lasts three hours, so that a sleepless night is not filled by a doze in a chair. Steps cannot tell
    sitting from sleep, so with them a rest goes on past a break only if more still minutes follow than the break had
    steps, plus ten for each of its minutes.
    """
    minutes, basis = since_noon(yesterday, today), today["sleep_basis"][0]
    if basis == "asleep" and yesterday and yesterday["sleep_basis"][0] != basis:
        minutes["resting"][minutes["clock"] < 0] *= 0  # The device keeps a record of sleep, and made none.
    clock, known, core = minutes["clock"], np.isfinite(minutes["resting"]), _core(minutes["clock"])
    _fill_drop_outs(minutes, known)
    if by_model := basis == "acceleration" and "stirring" in today:
        odds = stirring.log_odds(minutes["stirring"], weights or stirring.fitted())
        odds = np.where(np.isnan(minutes["stirring"]), np.where(minutes["still"] == 1, np.inf, -np.inf), odds)
        calm = stirring.calm(minutes["stirring"])
        for column, least in (("resting", _RESTING_ODDS), ("still", 0)):
            minutes[column] = np.where(np.isnan(minutes["stirring"]), minutes[column], calm | (odds > least))
    # A rest with no steps may be sitting, or a device on the table. Other signals can tell.
    trusted = basis != "steps" or _PULSE in minutes
    if basis != "asleep" and _PULSE in minutes:
        _split_long_rests(minutes, basis)
    every = _periods(minutes, basis)
    periods = [period for period in every if _could_be_main(period, clock, basis, trusted)]
    asleep, day_seen = np.zeros(len(clock), bool), known[clock >= 0].mean() >= _LEAST_COVERAGE
    night_worn = known[core].mean() >= _LEAST_COVERAGE
    if not periods:
        rests_on = any(core[start:end].any() for start, end in every)
        return Night(minutes, asleep if night_worn and day_seen and not rests_on else None)
    start, end = main = max(periods, key=lambda period: np.nansum(minutes["still"][slice(*period)]))
    if basis == "asleep":
        whole = clock[start] != 0 or known[start - 1]  # Else the recording begins at midnight, in mid-sleep.
    else:
        up = minutes["stirring"] >= 0.25 if by_model else known
        doubtful = end - start < _SHORT_NIGHT_MINUTES or not trusted or not core[start:end].any()
        whole = _seen_whole(main, clock, known, up, trusted) and (night_worn or not doubtful)
    if not whole:
        return Night(minutes, None)
    if basis == "steps" and _PULSE in minutes:
        start, end = _without_waking_pulse(minutes[_PULSE], start, end)
    within = slice(start, end)
    asleep[within] = stirring.likeliest(odds[within], calm[within]) if by_model else minutes["still"][within] == 1
    if basis != "asleep" and asleep.sum() > _LONGEST_SLEEP_MINUTES:
        return Night(minutes, None)
    naps = [one for one in every if one != main and clock[one[0]] >= 0 and clock[one[1] - 1] < 21 * 60]
    if basis == "steps":
        naps = [nap for nap in naps if _same_pulse(minutes, nap, (start, end))]
    napped = float(sum(np.nansum(minutes["still"][slice(*nap)]) for nap in naps))
    return Night(minutes, asleep, napped if trusted and (day_seen or napped) else None)


def _same_pulse(minutes: Minutes, one: Period, other: Period) -> bool:
    """Whether two rests have so like a pulse that if one is sleep, both are."""
    if _PULSE not in minutes:
        return False
    pulses = [pulse[np.isfinite(pulse)] for pulse in (minutes[_PULSE][slice(*rest)] for rest in (one, other))]
    return all(map(len, pulses)) and bool(abs(np.median(pulses[0]) - np.median(pulses[1])) <= _ASLEEP_BPM)


def _core(clock: np.ndarray) -> np.ndarray:
    return (clock >= _CORE[0]) & (clock < _CORE[1])


def _fill_drop_outs(minutes: Minutes, known: np.ndarray) -> None:
    """A few lost minutes within a rest are rest, so that they do not shorten it."""
    for start, end in short_gaps(known, _LEAST_REST_MINUTES):
        for name in minutes.keys() & {"resting", "still", "stirring"}:
            sides = minutes[name][[start - 1, end]]
            minutes[name][start:end] = sides.mean() if name == "stirring" else sides.min()


def _split_long_rests(minutes: Minutes, basis: str) -> None:
    """Through a day in bed only the pulse tells sleep from waking: it is in the lower half of its range."""
    for start, end in _periods(minutes, basis):
        pulse = pd.Series(minutes[_PULSE][start:end]).rolling(21, 1, center=True).median()
        low, high = pulse.quantile([0.1, 0.9])
        if end - start > _LONG_REST_MINUTES and high - low >= _AWAKE_BPM:
            awake = lasting((pulse > (low + high) / 2).to_numpy(), 10)
            minutes["resting"][start:end][awake] = minutes["still"][start:end][awake] = 0


def _could_be_main(period: Period, clock: np.ndarray, basis: str, trusted: bool) -> bool:
    """A sleep that ends in a day's last half hour cannot be known to have ended, so it belongs to the next."""
    start, end = period
    if not -_UP_FOR_MINUTES <= clock[end - 1] < 24 * 60 - _UP_FOR_MINUTES:
        return False
    by_day = end - start >= (_LEAST_DAY_SLEEP_MINUTES if basis != "steps" else _SHORT_NIGHT_MINUTES)
    by_day &= trusted or 0 <= clock[end - 1] < 18 * 60
    return by_day or bool(_core(clock[start:end]).any())


def _seen_whole(period: Period, clock: np.ndarray, known: np.ndarray, up: np.ndarray, trusted: bool) -> bool:
    """Whether the recording holds the period and both its ends, or else so much that little can be missing."""
    start, end = period

    def seen(beyond: np.ndarray) -> bool:
        recorded = beyond[np.logical_and.accumulate(known[beyond])]
        return len(recorded) >= _UP_FOR_MINUTES or bool(up[recorded].any())

    long_enough = trusted and end - start >= _WHOLE_NIGHT_MINUTES
    at_bedtime = long_enough and (-6 * 60 < clock[start] <= -30 or end - start >= 7.5 * 60)
    began, ended = seen(np.arange(start)[::-1]), seen(np.arange(end, len(clock)))
    return known[start:end].mean() >= _LEAST_COVERAGE and (began or at_bedtime) and (ended or long_enough)


def _periods(minutes: Minutes, basis: str) -> list[Period]:
    if basis == "steps":
        worth = np.where(minutes["resting"] == 1, 1, -_STEPPED_MINUTE_COST - np.nan_to_num(minutes["steps"]))
        least = _LEAST_PULSE_REST_MINUTES if _PULSE in minutes else _LEAST_STEPLESS_MINUTES
        rests, longest_break = _best_stretches(worth, 0, len(worth), least), 0
    else:
        rests = spells(minutes["resting"] == 1, 1 if basis == "asleep" else _LEAST_REST_MINUTES)
        longest_break = _LONGEST_BREAK_MINUTES
    clock, periods = minutes["clock"], rests[:1]
    for start, end in rests[1:]:
        began, woke = periods[-1]
        in_small_hours = clock[woke - 1] >= _SMALL_HOURS[0] and clock[start] < _SMALL_HOURS[1]
        halves = min(woke - began, end - start) >= _HALF_A_SLEEP_MINUTES and start - woke <= _LONGEST_WAKING_MINUTES
        if basis == "steps" or woke - began >= _WHOLE_NIGHT_MINUTES:  # By day it would be sitting, or a nap.
            halves &= 0 <= clock[woke - 1] < _SMALL_HOURS[1]
        in_the_night = (
            clock[woke - 1] >= -60 and clock[start] < _CORE[1] + 60 and start - woke <= _LONGEST_WAKING_MINUTES
        )
        halves |= in_the_night and _same_pulse(minutes, (began, woke), (start, end))
        if start - woke < longest_break or in_small_hours or halves:
            start = periods.pop()[0]
        periods.append((start, end))
    return periods if basis == "asleep" else [part for one in periods for part in _split_at_breaks(one, rests)]


def _split_at_breaks(period: Period, rests: list[Period]) -> list[Period]:
    """A quiet evening or morning can chain on to a night. So a period of over 12 hours ends at its longest break."""
    start, end = period
    breaks = [(woke, again) for (_, woke), (again, _) in pairwise(rests) if start < woke and again < end]
    if end - start <= _LONG_REST_MINUTES or not breaks:
        return [period]
    woke, again = max(breaks, key=lambda one: one[1] - one[0])
    if again - woke < _LEAST_BREAK_MINUTES:
        return [period]
    return [*_split_at_breaks((start, woke), rests), *_split_at_breaks((again, end), rests)]


def _best_stretches(worth: np.ndarray, first: int, last: int, least: int) -> list[tuple[int, int]]:
    """The stretch with the greatest sum, then the same on either side of it, in order of time."""
    total = np.append(0, worth[first:last].cumsum())
    end = int((total - np.minimum.accumulate(total)).argmax())
    start = int(total[: end + 1].argmin())
    if total[end] - total[start] < least:
        return []
    start, end = first + start, first + end
    return [*_best_stretches(worth, first, start, least), (start, end), *_best_stretches(worth, end, last, least)]


def _without_waking_pulse(pulse: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """Trim the ends of a rest where the pulse was well above the rest's own: the person sat, or lay awake."""
    pulse = pulse[start:end]
    if np.isfinite(pulse).mean() < 0.5:
        return start, end
    low = spells(~(pulse > np.nanmedian(pulse) + _AWAKE_BPM), 10)
    return (start + low[0][0], start + low[-1][1]) if low else (start, end)


def sleep_measures(night: Night) -> dict[str, float]:
    """Times are in hours from midnight, on the clock where the person slept. A night spent awake has none."""
    if night.asleep is None:
        return {}
    asleep, clock = np.flatnonzero(night.asleep), night.minutes["clock"]
    if not len(asleep):
        return {"sleep_minutes": 0, "sleep_efficiency": 0}
    naps = {} if night.nap_minutes is None else {"nap_minutes": night.nap_minutes}
    middle = float(np.median(clock[asleep])) / 60
    shift = _MID_SLEEP_HOUR + _from_mid_sleep(middle + ahead) - middle if (ahead := night.hours_ahead) else 0
    return naps | {
        "sleep_onset": clock[asleep[0]] / 60 + shift,
        "sleep_waking": (clock[asleep[-1]] + 1) / 60 + shift,
        "sleep_minutes": len(asleep),
        "sleep_efficiency": 100 * len(asleep) / np.isfinite(night.minutes["still"][asleep[0] : asleep[-1] + 1]).sum(),
    }


def night_channels(night: Night, catalogue: Catalogue = BUILT_IN) -> dict[str, float]:
    """The mean of each channel while asleep. The small hours do not stand in if the person was up in them."""
    measures, quiet = {}, night.quiet_hours
    if np.mean(night.minutes["resting"][quiet] == 0) > 1 - _LEAST_COVERAGE:
        return {}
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
