"""When a device that writes ``epochs`` was worn. Off the body it may write zeros, stray counts or its last pulse."""

import numpy as np
import pandas as pd

from daywell.core.channels import WEAR_FLAGS
from daywell.core.clock import HOUR
from daywell.measures.spells import lasting, spells

MOVEMENT = ("enmo", "counts", "steps")
"""The channels that tell of movement, the most telling first."""

_PULSE_GAP_MINUTES = 30
_LONGEST_REST_MINUTES, _LONGEST_AFTERNOON_REST_MINUTES = 14 * 60, 7 * 60
_FROZEN_ROWS = 10
_FEWEST_LEVELS = 8
"""A channel with fewer values in a day is too coarse for a repeated value to mean anything."""
_HIGHEST_FLOOR, _FLICKER = 20, 4
_UNWORN = {True: ((180, 1), (720, 24)), False: ((90, 0), (180, 2), (720, 24))}
"""By whether it is on the arm: so many minutes, with movement in at most so many of them."""


def unless_flagged_off(channels: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Without the minutes in which the device itself says that it was off, and without the channel that says so."""
    for flag, worn in WEAR_FLAGS.items():
        if flag in channels and not np.any((channels[flag] < 0) | (channels[flag] > 1)):
            off = np.abs(channels[flag] - worn) > 0.5
            channels = {name: np.where(off, np.nan, values) for name, values in channels.items() if name != flag}
    return channels


def epoch_wear(channels: dict[str, np.ndarray], clock: np.ndarray, *, on_arm: bool = True) -> np.ndarray | None:
    """Which minutes the device was worn, or ``None`` if no channel can tell.

    A pulse shows wear. So do counts, since a sleeper stirs. With steps alone a device on a table reads as a sleeper
    does, so only a rest that is too long to believe is non-wear: over 14 hours, or over seven between noon and 22:00.
    """
    basis = next((name for name in MOVEMENT if name in channels), None)
    if "heart_rate" in channels:
        alive = np.isfinite(channels["heart_rate"]) | (channels.get("steps", np.zeros(len(clock))) > 0)
        return ~lasting(~alive, _PULSE_GAP_MINUTES + 1)
    if basis is None:
        return np.isfinite(channels["asleep"]) if "asleep" in channels else None
    movement = channels[basis]
    worn, afternoon = np.isfinite(movement), (clock >= 12 * 60) & (clock < 22 * 60)
    for start, end in spells(~(movement > 0), _LONGEST_AFTERNOON_REST_MINUTES):
        if end - start > _LONGEST_REST_MINUTES or afternoon[start:end].sum() > _LONGEST_AFTERNOON_REST_MINUTES:
            worn[start:end] = False
    return worn & ~_on_a_shelf(movement, on_arm) if basis == "counts" else worn


def _on_a_shelf(counts: np.ndarray, on_arm: bool) -> np.ndarray:
    """After Choi et al. 2011, with longer windows for a sleeper's arm. Some devices idle at a few counts, not zero."""
    known, off = np.isfinite(counts), np.zeros(len(counts), bool)
    if len(np.unique(counts[known])) < _FEWEST_LEVELS and np.sum(counts > 100) > known.sum() / 4:
        return off
    floor = pd.Series(counts).rolling(31, 1, center=True).median().to_numpy()
    moved = counts > np.where(floor <= _HIGHEST_FLOOR, floor, 0) + _FLICKER
    for minutes, most in _UNWORN[on_arm]:
        window = np.ones(minutes)
        idle = (np.convolve(moved, window, "valid") <= most) & (np.convolve(known, window, "valid") > minutes / 2)
        off |= np.convolve(idle, window) > 0
    for start, end in spells(off):  # The movement that a window allows is not that at its ends.
        quiet = np.flatnonzero(lasting(~moved[start:end], 10))
        off[start:end] = False
        if len(quiet):
            off[start + quiet[0] : start + quiet[-1] + 1] = True
    return off


def frozen(time: np.ndarray, values: np.ndarray, *, idle: bool) -> np.ndarray:
    """The rows that repeat one value for an hour or more. ``idle`` says that nothing moved all day."""
    stuck = np.zeros(len(values), bool)
    if idle or len(np.unique(values)) >= _FEWEST_LEVELS:
        for start, end in spells(np.diff(values) == 0, _FROZEN_ROWS):
            stuck[start : end + 1] = time[end] - time[start] >= HOUR
    return stuck
