"""When an accelerometer lay on a table instead of being worn."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from daywell.core.clock import MINUTE
from daywell.core.recording import Recording
from daywell.core.signals.epochs import Epochs, epochs

STILL_DEVIATION_G = 0.013
_STILL_RANGE_G = 0.05
_WINDOW_MINUTES = 60


def nonwear_spans(acceleration: Recording) -> np.ndarray:
    """The ``(start, end)`` instants of each span off the body, to the minute, in order. Needs g, and times in order."""
    return nonwear_in_minutes(epochs(acceleration, MINUTE)) if len(acceleration) else np.empty((0, 2), np.int64)


def nonwear_in_minutes(minutes: Epochs) -> np.ndarray:
    """The same spans, from the statistics of each minute that has samples.

    After van Hees et al. (2013): an hour in which two axes have a deviation under 13 mg and a range under 50 mg.
    The hour slides by one minute, not 15, for sharper edges. The deviation must hold in every minute, so that one
    turn in bed counts as wear. The range is that of the minutes' means, since the range of raw noise grows with
    the rate. Only minutes with samples count towards the hour: a gap is neither wear nor non-wear.
    """
    if len(minutes.start) < _WINDOW_MINUTES:
        return np.empty((0, 2), np.int64)
    deviation = sliding_window_view(minutes.deviation, _WINDOW_MINUTES, axis=0).max(axis=2)
    extent = np.ptp(sliding_window_view(minutes.mean, _WINDOW_MINUTES, axis=0), axis=2)
    still = ((deviation < STILL_DEVIATION_G) & (extent < _STILL_RANGE_G)).sum(axis=1) >= 2
    off = minutes.start[np.convolve(still, np.ones(_WINDOW_MINUTES)) > 0]
    return np.stack([np.setdiff1d(off, off + MINUTE), np.setdiff1d(off + MINUTE, off)], axis=1)


def worn(time: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Whether each instant, such as a sample's or a window's centre, lies outside the spans of non-wear."""
    return np.searchsorted(spans.ravel(), time, side="right") % 2 == 0
