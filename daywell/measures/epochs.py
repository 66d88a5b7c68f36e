"""A day of ``epochs``, minute by minute."""

import numpy as np

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.core.clock import MINUTE
from daywell.core.recording import Recording
from daywell.measures.motion import Motion, enmo_cut_points, intensity
from daywell.measures.spells import lasting, spells

MOVEMENT = ("enmo", "counts", "steps")
"""The channels that tell of movement, the most telling first."""

_LONGEST_ROW_MINUTES = 60
_PULSE_GAP_MINUTES = 30
_LONGEST_REST_MINUTES, _LONGEST_AFTERNOON_REST_MINUTES = 14 * 60, 7 * 60
_CUT_POINTS = {"steps": (1.0, 100.0, 130.0), "counts": (100.0, 1952.0, 5725.0)}
"""Tudor-Locke et al. 2019 for cadence, and Freedson et al. 1998 for ActiGraph's counts."""
_COLE_KRIPKE = np.array([106, 54, 58, 76, 230, 74, 67]) / 1000
_STILL_ENMO_MG = 15


def epoch_channels(recording: Recording, time: np.ndarray, catalogue: Catalogue = BUILT_IN) -> dict[str, np.ndarray]:
    """Each channel in the minutes that start at ``time``, summed or averaged as its entry says.

    A row lasts until the next is due, at the channel's usual pace, and is shared among its minutes.
    """
    channels = {}
    for given, values in recording.channels.items():
        name = catalogue.named(given) or given.strip().lower().replace(" ", "_")
        measure = catalogue.describe(name)
        valid = np.isfinite(values) & (recording.time >= time[0]) & (recording.time < time[-1] + MINUTE)
        valid &= ~np.isin(values, measure.no_reading)
        if name in MOVEMENT:
            valid &= values >= 0
        if valid.any():
            minute = (recording.time[valid] - time[0]) // MINUTE
            channels[name] = _spread(minute, values[valid], len(time), summed=measure.combine == "sum")
    return channels


def _spread(minute: np.ndarray, values: np.ndarray, length: int, *, summed: bool) -> np.ndarray:
    totals, rows = np.bincount(minute, values, length), np.bincount(minute, minlength=length)
    starts = np.flatnonzero(rows)
    gaps = np.diff(starts, append=length)
    # Some exports leave out the minutes without steps. Their rows are as long as the shortest gap between them.
    sparse = summed and bool((values > 0).all()) and len(np.unique(gaps[:-1])) > 3
    pace = (gaps.min() if sparse else int(np.median(gaps[:-1]))) if len(starts) > 1 else 1
    spans = np.minimum(gaps, min(pace, _LONGEST_ROW_MINUTES))
    covered = np.repeat(starts - (spans.cumsum() - spans), spans) + np.arange(spans.sum())
    result = np.full(length, 0.0 if sparse else np.nan)
    result[covered] = np.repeat(totals[starts] / (spans if summed else rows[starts]), spans)
    return result


def epoch_wear(channels: dict[str, np.ndarray], clock: np.ndarray) -> np.ndarray | None:
    """Which minutes the device was worn, or ``None`` if no channel can tell.

    A pulse shows wear. Without one, a device on a table reads as a sleeper does, so only a rest that is too long
    to believe is non-wear: over 14 hours, or over seven between noon and 22:00.
    """
    movement = next((channels[name] for name in MOVEMENT if name in channels), None)
    if "heart_rate" in channels:
        alive = np.isfinite(channels["heart_rate"]) | (channels.get("steps", np.zeros(len(clock))) > 0)
        return ~lasting(~alive, _PULSE_GAP_MINUTES + 1)
    if movement is None:
        return np.isfinite(channels["asleep"]) if "asleep" in channels else None
    worn, afternoon = np.isfinite(movement), (clock >= 12 * 60) & (clock < 22 * 60)
    for start, end in spells(~(movement > 0), _LONGEST_AFTERNOON_REST_MINUTES):
        if end - start > _LONGEST_REST_MINUTES or afternoon[start:end].sum() > _LONGEST_AFTERNOON_REST_MINUTES:
            worn[start:end] = False
    return worn


def epoch_motion(channels: dict[str, np.ndarray], placement: str | None) -> Motion | None:
    """From channels that are NaN where the device was not worn. Counts are scored by Cole et al. 1992."""
    if (basis := next((name for name in MOVEMENT if name in channels), None)) is None:
        return None
    movement = channels[basis]
    if basis == "counts":
        scaled = np.pad(np.minimum(np.nan_to_num(movement) / 100, 300), (4, 2))
        still = np.isfinite(movement) & (np.correlate(scaled, _COLE_KRIPKE, "valid") < 1)
    else:
        still = movement < _STILL_ENMO_MG if basis == "enmo" else movement == 0
    cut_points = _CUT_POINTS.get(basis) or enmo_cut_points(placement)
    resting = still if basis == "steps" else np.convolve(np.pad(still, 2, "edge"), np.ones(5), "valid") >= 3
    return Motion(basis, movement, intensity(movement, cut_points), resting, lasting(still, 5))
