"""Sample times for devices that stamp blocks of samples, and whose true rate is not the nominal one."""

import numpy as np

from daywell.core.clock import SECOND


def sample_times(starts: np.ndarray, counts: np.ndarray, rate_hz: np.ndarray, following: int | None) -> np.ndarray:
    """Spread each block up to the next one's start, so that no drift builds up.

    A block before a gap or a jump of the clock takes the usual step of the others. ``following`` is the start of
    the block after these, if there is one.
    """
    nominal = SECOND / rate_hz
    stretch = np.diff(starts, append=starts[-1] if following is None else following) / (counts * nominal)
    steady = (stretch > 0.6) & (stretch < 1.2)
    steps = nominal * np.where(steady, stretch, np.median(stretch[steady]) if steady.any() else 1)
    places = np.arange(counts.max())
    time = np.rint(steps[:, None] * places).astype(np.int64)
    time += starts[:, None]
    return time.ravel() if counts.min() == len(places) else time[places < counts[:, None]]


def steady_times(start: int, first: int, count: int, rate_hz: float) -> np.ndarray:
    """The times of ``count`` samples from number ``first`` on. Each is worked out from the start, so none drifts."""
    elapsed = np.arange(first, first + count) * (SECOND / rate_hz)
    return start + np.rint(np.minimum(elapsed, 1e18)).astype(np.int64)
