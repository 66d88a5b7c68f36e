"""A WAV file as samples at the one rate at which voices and footsteps are analysed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.signal import firwin, resample_poly

from daywell import readers
from daywell.clock import SECOND
from daywell.readers.request import Notes, ReadOptions

RATE_HZ = 8000
"""Every recorder gives the band below 4 kHz, so enrolment and screening need not share a rate."""

_FILTER_PERIODS = 16


class UnusableSoundError(Exception):
    """A recording holds too little to judge. The message is the reason that users read."""


@dataclass(frozen=True)
class Heard:
    """What was found in one recording."""

    rows: np.ndarray
    """The features of each frame of speech, or of each step."""
    measures: dict[str, float]
    """How the person spoke or walked. NaN where the recording cannot tell."""


def load_sound(path: Path) -> np.ndarray:
    """One row for each channel, at ``RATE_HZ``."""
    chunks = readers.read(path, ReadOptions("audio"), Notes())
    first = next(chunks)
    if len(first) < 2:
        return first.matrix()
    rate_hz = round((len(first) - 1) * SECOND / int(first.time[-1] - first.time[0]))
    return np.hstack(list(resample((chunk.matrix() for chunk in chain([first], chunks)), rate_hz)))


def resample(blocks: Iterable[np.ndarray], rate_hz: int) -> Iterator[np.ndarray]:
    """To ``RATE_HZ``, block by block and with no seam, so that a long file is never whole at its own rate."""
    up, down = Fraction(RATE_HZ, rate_hz).limit_denominator(1000).as_integer_ratio()
    if up == down:
        yield from blocks
        return
    taps = _low_pass(max(up, down))
    margin = down * (len(taps) // (up * down) + 1)
    held, done = None, 0
    for block in blocks:
        if held is not None and (ready := (held.shape[1] - margin) // down * down) > margin:
            yield resample_poly(held, up, down, axis=1, window=taps)[:, done * up // down : ready * up // down]
            held, done = held[:, ready - margin :], margin
        held = block if held is None else np.hstack([held, block])
    if held is not None:
        yield resample_poly(held, up, down, axis=1, window=taps)[:, done * up // down :]


def triangular_bands(count: int, low_hz: float, high_hz: float, *, knee_hz: float, fft_size: int) -> np.ndarray:
    """Overlapping filters, a column each: evenly spaced below the knee, logarithmically above. The mel's is 700 Hz."""
    edges = knee_hz * np.expm1(np.linspace(np.log1p(low_hz / knee_hz), np.log1p(high_hz / knee_hz), count + 2))
    frequencies = np.fft.rfftfreq(fft_size, 1 / RATE_HZ)
    filters = [np.interp(frequencies, edges[band : band + 3], [0, 1, 0]) for band in range(count)]
    return np.stack(filters, axis=1).astype(np.float32)


@cache
def _low_pass(factor: int) -> np.ndarray:
    return firwin(2 * _FILTER_PERIODS * factor + 1, 1 / factor, window=("kaiser", 6.0)).astype(np.float32)
