"""The mean and spread of a signal in fixed steps of the clock."""

from dataclasses import dataclass

import numpy as np

from daywell.core.recording import Recording


@dataclass(frozen=True)
class Epochs:
    """One row for each epoch that has samples. ``mean`` and ``deviation`` have one column for each channel."""

    start: np.ndarray
    count: np.ndarray
    mean: np.ndarray
    deviation: np.ndarray


def epochs(recording: Recording, length: int) -> Epochs:
    """Epochs of ``length`` nanoseconds. Needs at least one row, and times in order."""
    time = recording.time
    first, last = time[0] // length, time[-1] // length
    if last - first < len(time):
        firsts = np.unique(np.searchsorted(time, np.arange(first, last + 1) * length))
    else:
        firsts = np.unique(time // length, return_index=True)[1]
    count = np.diff(firsts, append=len(time))
    means, deviations = [], []
    for values in recording.channels.values():
        # Measured from each epoch's first sample, so that float32 sums keep a spread of a few milli-g.
        centred = values - np.repeat(values[firsts], count)
        shift = np.add.reduceat(centred, firsts) / count
        centred *= centred
        means.append(values[firsts] + shift)
        deviations.append(np.sqrt(np.maximum(np.add.reduceat(centred, firsts) / count - shift**2, 0)))
    return Epochs(time[firsts] // length * length, count, np.stack(means, axis=1), np.stack(deviations, axis=1))
