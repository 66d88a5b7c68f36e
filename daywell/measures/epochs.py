"""A day of ``epochs``, minute by minute."""

import numpy as np

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.core.clock import MINUTE
from daywell.core.recording import Recording
from daywell.measures.motion import Motion, count_cut_points, enmo_cut_points, intensity
from daywell.measures.spells import lasting, spells
from daywell.measures.wear import MOVEMENT, frozen

_LONGEST_ROW_MINUTES = 60
_CADENCE_CUT_POINTS = (1.0, 100.0, 130.0)
"""Tudor-Locke et al. 2019."""
_COLE_KRIPKE = np.array([106, 54, 58, 76, 230, 74, 67]) / 1000
_STILL_ENMO_MG = 15
_IDLING = 20
"""Counts up to this may stay the same in sleep, so their wear is judged otherwise."""


def epoch_channels(recording: Recording, time: np.ndarray, catalogue: Catalogue = BUILT_IN) -> dict[str, np.ndarray]:
    """Each channel in the minutes that start at ``time``, summed or averaged as its entry says.

    A row lasts until the next is due, at the channel's usual pace, and is shared among its minutes.
    """
    channels = {}
    idle = not any(np.any(recording.channels[name] > 0) for name in MOVEMENT if name in recording.channels)
    for given, values in recording.channels.items():
        name = catalogue.named(given) or given.strip().lower().replace(" ", "_")
        measure = catalogue.describe(name)
        valid = np.isfinite(values) & (recording.time >= time[0]) & (recording.time < time[-1] + MINUTE)
        valid &= ~np.isin(values, measure.no_reading)
        if name in MOVEMENT:
            valid &= values >= 0
        if valid.any():
            stamps, own, summed = recording.time[valid], values[valid], measure.combine == "sum"
            minute = (stamps - time[0]) // MINUTE
            if name in ("heart_rate", "counts"):
                own = np.where(frozen(stamps, own, idle=idle) & (own > _IDLING), np.nan, own)
            if summed:
                own = np.where(_totals_among_parts(minute, np.nan_to_num(own)), 0, own)
            channels[name] = _spread(minute, own, len(time), summed=summed)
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


def _totals_among_parts(minute: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The rows that are the sum of the day's other rows, or in most hours of that hour's."""
    found = np.zeros(len(values), bool)
    for group in (np.zeros(len(minute), int), minute // 60):
        counted = np.where(found, 0, values)
        sums, parts = np.bincount(group, counted), np.bincount(group, counted > 0)
        totals = (2 * counted == sums[group]) & (parts[group] > 3)
        if 2 * totals.sum() > np.sum(parts > 3):
            found |= totals
    return found


def epoch_motion(channels: dict[str, np.ndarray], placement: str | None) -> Motion | None:
    """From channels that are NaN where the device was not worn."""
    if (basis := next((name for name in MOVEMENT if name in channels), None)) is None:
        return None
    movement = channels[basis]
    if basis == "counts":
        still = _asleep_by_counts(movement)
    else:
        still = movement < _STILL_ENMO_MG if basis == "enmo" else movement == 0
    cut_points = {
        "steps": _CADENCE_CUT_POINTS,
        "counts": count_cut_points(placement),
        "enmo": enmo_cut_points(placement),
    }[basis]
    resting = still if basis == "steps" else np.convolve(np.pad(still, 2, "edge"), np.ones(5), "valid") >= 3
    return Motion(basis, movement, intensity(movement, cut_points), resting, lasting(still, 5))


def _asleep_by_counts(counts: np.ndarray) -> np.ndarray:
    """Cole et al. 1992. Makers' counts differ severalfold, so the rule's scale follows the day's active minutes.

    The rule spreads a movement over the minutes around it. Those with next to no counts are given back to the sleep.
    """
    active = counts[counts > 0]
    scale = np.clip(np.percentile(active, 90) / 25, 25, 100) if len(active) else 100
    scaled = np.pad(np.minimum(np.nan_to_num(counts) / scale, 300), (4, 2))
    asleep = np.isfinite(counts) & (np.correlate(scaled, _COLE_KRIPKE, "valid") < 1)
    for start, end in spells(asleep | (counts < scale / 2), 30):
        asleep[start:end] = True
    return asleep
