"""Resting heart rate and RMSSD, from the half minutes in which the signal is clean and the person still."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.signal import find_peaks, resample_poly

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.recognition.heart.beats import Beats, rmssd_ms
from daywell.recognition.heart.filtering import band_pass, stretches, thinned, vertex
from daywell.recognition.heart.wrist import HOP, PULSE_HZ, WINDOW

_SPELL = 30 * SECOND
_FEWEST_SPELLS = 3
_CLEAN_QUALITY = 0.8
_STILL_G = 0.03
_SETTLING_SPELLS = 2
_FASTEST_UNCHECKED_BPM = 100
_LEAST_LIKENESS = 0.9


def movement_g(accelerations: Iterable[Recording], origin: int) -> pd.Series:
    """For each half minute since ``origin``, the deviation of the acceleration, by the sensor that moved most."""
    found = [pd.Series(dtype=float)]
    for recording in accelerations:
        spells = (recording.time - origin) // _SPELL
        found.append(np.sqrt(pd.DataFrame(recording.channels).groupby(spells).var().sum(axis=1, min_count=1)))
    return pd.concat(found).groupby(level=0).max()


def resting_spells(windows: pd.DataFrame, movement: pd.Series, origin: int) -> pd.Series:
    """The heart rate of each resting half minute, by its start, from one sensor's ``start, bpm, quality``.

    The minute before must be still too. Where no accelerometer can tell, only a rate below 100 passes for rest.
    """
    clean = windows[(windows.quality >= _CLEAN_QUALITY) & windows.bpm.notna()]
    by_spell = clean.bpm.groupby((clean.start + WINDOW // 2 - origin) // _SPELL)
    bpm = by_spell.mean()[by_spell.size() >= 0.8 * _SPELL / HOP]
    lately = np.array([movement.reindex(bpm.index - back).to_numpy() for back in range(_SETTLING_SPELLS + 1)])
    still = ~(lately > _STILL_G).any(axis=0) & (np.isfinite(lately[0]) | (bpm < _FASTEST_UNCHECKED_BPM))
    return bpm[still].rename(lambda spell: origin + spell * _SPELL)


def resting_measures(spells: pd.Series, beats: Beats) -> dict[str, float]:
    """``resting_hr`` is the spells' lower quartile, and ``hrv_rmssd`` their median. Too few spells give neither."""
    variability = pd.Series(
        [rmssd_ms(beats.between(start, start + _SPELL), least_likeness=_LEAST_LIKENESS) for start in spells.index],
        dtype=float,
    )
    measures = {"resting_hr": spells.quantile(0.25)} if len(spells) >= _FEWEST_SPELLS else {}
    return measures | ({"hrv_rmssd": variability.median()} if variability.count() >= _FEWEST_SPELLS else {})


def pulse_beats(ppg: Recording, spells: pd.Series) -> Beats:
    """The steepest point of each pulse wave in the resting spells, to a fraction of a sample."""
    return Beats.joined(
        [
            _steepest(run, bpm).between(start, start + _SPELL)
            for start, bpm in zip(spells.index, spells, strict=True)
            for run in stretches(ppg.between(start - HOP, start + _SPELL + HOP))
        ]
    )


def _steepest(run: Recording, bpm: float) -> Beats:
    time, (values,), rate = thinned(run, 100)
    factor = int(np.ceil(100 / rate))
    wave = resample_poly(band_pass(values, rate, PULSE_HZ), factor, 1)[: (len(time) - 1) * factor + 1]
    time = time[0] + np.interp(np.arange(len(wave)) / factor, np.arange(len(time)), time - time[0]).astype(np.int64)
    slope, period = np.gradient(wave), 60 / bpm * rate * factor
    # Blood arrives faster than it leaves, and devices differ in which way that moves their signal.
    slope *= np.sign(np.mean(slope**3))
    # The match with the mean wave has the same peaks as the slope, and much less of its noise.
    reach = np.arange(-round(0.3 * period), round(0.3 * period) + 1)
    match = np.correlate(slope, slope[(_crests(slope, period)[:, None] + reach) % len(slope)].sum(axis=0), "same")
    peaks = _crests(match, period)
    places = peaks + vertex(match[peaks - 1], match[peaks], match[peaks + 1])
    return Beats.at(places, slope, time, np.linspace(-0.3, 0.5, 25) * period)


def _crests(signal: np.ndarray, period: float) -> np.ndarray:
    return find_peaks(signal, height=0.3 * np.quantile(signal, 0.98), distance=max(1, 0.6 * period))[0]
