"""Follows one person from day to day, and carries what was learnt over to the next night."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numba import njit

from daywell.core.measure import Measure
from daywell.wellness import adjusting, baseline, calibration, evidence, history, signals, spells
from daywell.wellness.adjusting import adjusted
from daywell.wellness.calibration import LEVELS, calibrated, count
from daywell.wellness.evidence import SPANS, SUM, learn, weigh
from daywell.wellness.history import VALUE, compare, new_values, take_in
from daywell.wellness.signals import Signals, signals_of
from daywell.wellness.spells import SPELL, judge

_ODD_P = 0.04
"""A day this odd stays out of the baselines."""
_EPISODE_DAYS = 3
_UNSETTLED_DAYS = 3
"""The last days are judged again each night, since a late sync most often changes them."""

_KINDS: tuple[Any, ...] = (VALUE, float, SUM, float, SPELL)
_CALLED = (adjusting, baseline, calibration, evidence, history, signals, spells)
_SOURCES = [__file__, *(str(one.__file__) for one in _CALLED)]
_CODE = hashlib.sha256(b"".join(Path(name).read_bytes() for name in _SOURCES)).hexdigest()


class Days(NamedTuple):
    """A person's days with any value, in order."""

    day: np.ndarray
    """Counted from 1970."""
    values: np.ndarray
    """Days × measures."""
    ill: np.ndarray
    """Those that are judged but not learnt."""
    restarts: np.ndarray
    """Those from which the baselines start again."""


class State(NamedTuple):
    """All that the monitor knows after so many days. ``key`` is the hash of all that went into it."""

    key: bytes
    history: np.ndarray
    p_value: np.ndarray
    sums: np.ndarray
    at_most: np.ndarray
    spell: np.ndarray

    def as_row(self) -> dict[str, Any]:
        arrays = (self.history, self.p_value, self.sums, self.at_most, self.spell)
        return {"code": _CODE, "key": self.key, "measures": len(self.history), "arrays": [a.tobytes() for a in arrays]}

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> Self | None:
        """``None`` where another release wrote it."""
        if row["code"] != _CODE:
            return None
        values, p_value, sums, at_most, spell = (
            np.frombuffer(content, kind) for content, kind in zip(row["arrays"], _KINDS, strict=True)
        )
        return cls(row["key"], values.reshape(row["measures"], -1), p_value, sums.reshape(SPANS, -1), at_most, spell)


def follow(
    days: Days, measures: list[Measure], ready: np.ndarray, rate: float, earlier: State | None
) -> tuple[State, State]:
    """The state after the last day, and the one to go on from next time.

    It goes on from ``earlier`` if none of the days in that has changed, and otherwise starts from the first day.
    """
    watched = signals_of(measures)
    settings = repr((rate, [one.scale for one in measures])).encode() + b"".join(one.tobytes() for one in watched)

    def key(count: int) -> bytes:
        return hashlib.sha256(settings + b"".join(one[:count].tobytes() for one in (*days, ready))).digest()

    def go_on(state: State, stop: int) -> State:
        start = len(state.p_value)
        values = np.concatenate([state.history, new_values(days.values[start:stop], measures)], axis=1)
        p_value = np.concatenate([state.p_value, np.full(stop - start, np.nan)])
        carried = [one.copy() for one in (state.sums, state.at_most, state.spell)]
        for row in sorted({start, *np.flatnonzero(days.restarts[start:stop]) + start}):
            first = np.flatnonzero(days.restarts[: row + 1]).max(initial=0)
            end = row + 1 + np.flatnonzero(days.restarts[row + 1 : stop]).min(initial=stop - row - 1)
            carried = [np.zeros_like(one) for one in carried] if row == first else carried
            _follow(values, p_value, *carried, watched, days.day, ready, days.ill, rate, first, row, end)
        return State(b"", values, p_value, *carried)

    settled = max(len(days.day) - _UNSETTLED_DAYS, 0)
    if earlier is None or len(earlier.p_value) > settled or earlier.key != key(len(earlier.p_value)):
        sums = np.zeros((SPANS, len(watched.claim)), SUM)
        earlier = State(b"", np.zeros((len(measures), 0), VALUE), np.zeros(0), sums, LEVELS * 0, np.zeros(1, SPELL))
    kept = go_on(earlier, settled)._replace(key=key(settled))
    return go_on(kept, len(days.day)), kept


def _compiled(code: str) -> Callable[..., None]:
    """Numba's cache sees a change of this file or of a closure's values, but not of the functions that are called."""

    @njit(cache=True)
    def follow_days(
        values: np.ndarray,
        p_value: np.ndarray,
        sums: np.ndarray,
        at_most: np.ndarray,
        spells: np.ndarray,
        watched: Signals,
        day: np.ndarray,
        ready: np.ndarray,
        ill: np.ndarray,
        rate: float,
        first: int,
        start: int,
        stop: int,
    ) -> None:
        """Each day is judged before anything is learnt from it. Baselines reach back to the row ``first``."""
        _ = code
        spell, z = spells[0], np.empty(len(values))
        for row in range(start, stop):
            for measure in range(len(z)):
                own, floor = values[measure, first : row + 1], watched.floor[measure]
                found = compare(own, day[first : row + 1], floor, watched.typical_spread[measure])
                z[measure] = found if ready[row] else np.nan
            alone = adjusted(values[:, first : row + 1], z, watched.vital)
            standing, fresh, today = weigh(sums, watched, day[row], z, alone)
            odd = standing < _ODD_P
            for measure in range(len(z)):
                worse = 0.0 if watched.two_sided[measure] else watched.sign[measure]
                take_in(values[measure, first : row + 1], z[measure], odd, ill[row], worse)
                values[measure, row].strength = max(
                    sums[0, measure].score, sums[1, measure].score, sums[2, measure].score
                )
            if np.isnan(standing):
                continue
            news = calibrated(at_most, fresh)
            p_value[row] = judge(spell, day[row], news, calibrated(at_most, standing), today, rate)
            spell.odd_run = (spell.odd_run + 1) * odd
            learn(sums, len(z), spell.odd_run < _EPISODE_DAYS and not ill[row], news < rate)
            if spell.odd_run <= _EPISODE_DAYS and not ill[row]:
                # What a spell holds back is no alert, and must not count against the rate.
                count(at_most, 2 * rate if news < rate <= p_value[row] else fresh)

    return follow_days


_follow = _compiled(_CODE)
