"""Samples that were stamped when they arrived, several at a time, and not when they were taken."""

import numpy as np

from daywell.core.clock import SECOND

_LONGEST_PERIOD = 5 * SECOND
_LONGEST_BURST = SECOND // 2
_LONGEST_STEP_WITHIN = SECOND // 125
_LEAST_BURSTS = 3
_CATCHING_UP = 0.9
"""Samples are put no closer than this share of their usual step. A burst that would need it came late."""


def burst_starts(time: np.ndarray) -> np.ndarray | None:
    """The first row of each burst, or ``None`` if the stamps did not come in bursts. Needs times in order.

    A sensor that rests between spells of sampling gives none, since its spells are longer. Nor does a coarse clock,
    whose rows share their stamp exactly.
    """
    steps = np.diff(time)
    within = steps[steps <= _LONGEST_PERIOD]
    if not len(within) or np.count_nonzero(steps < (mean := within.mean()) / 3) < 0.45 * len(within):
        return None
    firsts = np.append(0, np.flatnonzero(steps > mean) + 1)
    lengths = time[np.append(firsts[1:], len(time)) - 1] - time[firsts]
    if len(firsts) < _LEAST_BURSTS or np.mean(lengths > 0) < 0.1 or np.median(lengths) > _LONGEST_BURST:
        return None
    return firsts if np.median(steps[steps <= mean]) <= _LONGEST_STEP_WITHIN else None


def spread_bursts(time: np.ndarray, *, preceding: int | None = None, following: int | None = None) -> np.ndarray:
    """Rising times, with each burst spread up to the next. Other times come back as the same array.

    A lost burst stays a gap. The result lies between ``preceding`` and ``following``, where those are given.
    """
    if (firsts := burst_starts(time)) is None:
        return time
    stamps, counts = (time[firsts] - time[0]).astype(float), np.diff(firsts, append=len(time))
    widths = np.diff(stamps)
    period = float(np.median(widths))
    slack = max(0.75 * period, SECOND / 2)
    usual = widths <= period + slack
    step = widths[usual].sum() / counts[:-1][usual].sum()
    end = stamps[-1] + counts[-1] * step if following is None else following - time[0]
    least = np.append(firsts, len(time)) * step * _CATCHING_UP
    edges = least + np.minimum.accumulate((np.append(stamps, end) - least)[::-1])[::-1]
    # The first burst keeps its stamp, unless the rows before have left room for it to have come late.
    earliest = 0 if preceding is None else min(preceding + step - time[0], 0)
    if edges[0] < earliest:
        edges = np.interp(edges, edges[[0, -1]], [earliest, edges[-1]])
    widths = np.diff(edges)
    steps = np.where(widths > counts * step + slack, step, widths / counts)
    places = np.arange(len(time)) - np.repeat(firsts, counts)
    return time[0] + np.rint(np.repeat(edges[:-1], counts) + places * np.repeat(steps, counts)).astype(np.int64)
