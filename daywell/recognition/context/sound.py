"""Features of ambient sound. They are averages over seconds, from which no speech can be recovered."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from daywell.core.clock import SECOND
from daywell.core.recording import Recording, concatenate
from daywell.core.spans import spans

CLIP = 10 * SECOND
_FRAME_S = 0.032
_BAND_EDGES_HZ = np.append(0, np.geomspace(100, 4000, 14))
_SILENCE = 1e-12


def sound_features(samples: np.ndarray, rate_hz: float) -> dict[str, float]:
    """Xu's four features of a clip (table 3.2), with the shape of its spectrum and how its level varies.

    The four alone measure little but loudness, which changes with the pocket that a phone is in. Only sound
    under 4 kHz counts, so that recorders of any rate agree. Total energy is that of ten seconds of such sound.
    """
    size = max(2, round(_FRAME_S * rate_hz))
    padded = np.pad(np.nan_to_num(samples - np.mean(samples)), (0, max(0, size - len(samples))))
    frames = padded[: len(padded) // size * size].reshape(-1, size) * np.hanning(size).astype(np.float32)
    hertz = np.fft.rfftfreq(size, 1 / rate_hz)
    heard = hertz < _BAND_EDGES_HZ[-1]
    hertz, power = hertz[heard], np.abs(np.fft.rfft(frames)[:, heard] / size) ** 2 + _SILENCE
    spectrum, level = power.mean(axis=0), np.log10(power.sum(axis=1))
    shares = spectrum / spectrum.sum()
    bands = np.histogram(hertz, _BAND_EDGES_HZ, weights=shares)[0]
    features = {
        "peak_frequency": np.log10(hertz[spectrum.argmax()] + 50),
        "peak_energy": np.log10(spectrum.max()),
        "average_power": level.mean(),
        "total_energy": np.log10(spectrum.sum() * CLIP / SECOND),
        "level_deviation": level.std(),
        "centroid": np.log10(shares @ hertz + 50),
        "flatness": np.log10(shares * len(shares)).mean(),
        **{f"band{number}": np.log10(share + 1e-6) for number, share in enumerate(bands)},
    }
    return {f"sound:{name}": float(value) for name, value in features.items()}


def describe_sound(chunks: Iterable[Recording]) -> pd.DataFrame:
    """A span with features for every ten seconds of one file."""
    rows = []
    for clip in _clips(chunks):
        step = (clip.time[-1] - clip.time[0]) / (len(clip) - 1)
        features = sound_features(clip.matrix().mean(axis=0), SECOND / step)
        rows.append({"start": clip.time[0], "end": clip.time[-1] + round(step), **features})
    return pd.DataFrame(rows) if rows else spans()


def _clips(chunks: Iterable[Recording]) -> Iterator[Recording]:
    """The last clip takes up to two seconds more, so that none is a sliver."""
    rest = None
    for chunk in chunks:
        rest = concatenate([rest, chunk]) if rest else chunk
        while len(rest) and rest.time[-1] - rest.time[0] > 1.2 * CLIP:
            cut = int(np.searchsorted(rest.time, rest.time[0] + CLIP))
            if cut > 1:
                yield rest[:cut]
            rest = rest[cut:]
    if rest and rest.time[-1] > rest.time[0]:
        yield rest
