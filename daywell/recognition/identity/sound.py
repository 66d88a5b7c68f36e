"""A WAV file as samples at the one rate at which voices and footsteps are analysed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import soxr

from daywell.core.clock import SECOND
from daywell.ingest import readers
from daywell.ingest.readers.request import Notes, ReadOptions

RATE_HZ = 8000
"""Every recorder gives the band below 4 kHz, so enrolment and screening need not share a rate."""


class UnusableSoundError(Exception):
    """A recording holds too little to judge. The message is the reason that users read."""


@dataclass(frozen=True)
class SoundFeatures:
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
    if rate_hz == RATE_HZ:
        yield from blocks
        return
    stream = None
    for block in blocks:
        stream = stream or soxr.ResampleStream(rate_hz, RATE_HZ, len(block))
        samples = np.ascontiguousarray(block.T, np.float32)
        yield stream.resample_chunk(samples).T
    if stream is not None:
        yield stream.resample_chunk(samples[:0], last=True).T


def triangular_bands(count: int, low_hz: float, high_hz: float, *, knee_hz: float, fft_size: int) -> np.ndarray:
    """Overlapping filters, a column each: evenly spaced below the knee, logarithmically above. The mel's is 700 Hz."""
    edges = knee_hz * np.expm1(np.linspace(np.log1p(low_hz / knee_hz), np.log1p(high_hz / knee_hz), count + 2))
    frequencies = np.fft.rfftfreq(fft_size, 1 / RATE_HZ)
    filters = [np.interp(frequencies, edges[band : band + 3], [0, 1, 0]) for band in range(count)]
    return np.stack(filters, axis=1).astype(np.float32)
