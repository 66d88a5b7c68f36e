"""R peaks, and the heart rate that they give."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numba import njit
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import find_peaks

from daywell.core.clock import MINUTE, SECOND
from daywell.core.recording import Recording
from daywell.core.signals.runs import rate_hz
from daywell.recognition.heart.beats import LONGEST_INTERVAL, Beats, beat_rate, is_regular, members
from daywell.recognition.heart.filtering import band_pass, stretches, thinned, vertex

SHAPE_OFFSETS_S = np.linspace(-0.125, 0.125, 33)
_CHUNK, _OVERLAP = 5 * MINUTE, 10 * SECOND
_QRS_HZ = (8.0, 30.0)
_SHAPE_HZ = (5.0, 30.0)
_SLOWEST_HZ = 40
_REFRACTORY_S = 0.24
_MOST_PENALTY = 0.4
"""For one change of interval. A beat takes part in three."""
_ALIKE = 0.93
_HIDES_A_BEAT = 30 * SECOND // 1000


def find_r_peaks(ecg: Recording, *, threshold: float = 0.35, steadiness: float = 1.0) -> Beats:
    """Of one lead, in any unit and either way up. Long recordings are worked through five minutes at a time.

    Every burst in the QRS band is a candidate, and dynamic programming picks the best sequence. A candidate
    earns its height, as a share of the beats around it, less ``threshold``. A change of interval costs
    ``steadiness`` times its logarithm, up to a cap. A second pass does the same on the match with the first
    one's median beat, and keeps tall beats of that shape however irregular: rhythm only settles doubtful ones.
    """
    parts = []
    for run in stretches(ecg):
        if rate_hz(run.time) < _SLOWEST_HZ:
            continue
        first, end = int(run.time[0]), int(run.time[-1]) + 1
        count = max(1, round((end - first) / _CHUNK))
        for start, stop in pairwise(first + (end - first) * number // count for number in range(count + 1)):
            found = _detect(run.between(start - _OVERLAP, stop + _OVERLAP), threshold, steadiness)
            parts.append(found.between(start, stop))
    return Beats.joined(parts)


def _detect(chunk: Recording, threshold: float, steadiness: float) -> Beats:
    time, (values,), rate = thinned(chunk, 120)
    qrs, wave = band_pass(values, rate, _QRS_HZ), band_pass(values, rate, _SHAPE_HZ)
    envelope = np.sqrt(uniform_filter1d(qrs**2, 2 * round(0.025 * rate) + 1).clip(0))
    peaks = _choose(envelope, rate, threshold, steadiness)
    if len(peaks):
        template = _template(qrs, peaks, rate)
        match = np.correlate(qrs, template, "same")
        perfect = uniform_filter1d(qrs**2, len(template)) * len(template) * (template @ template)
        peaks = _choose(match, rate, threshold, steadiness, alike=match**2 > _ALIKE**2 * perfect)
        peaks = peaks + vertex(match[peaks - 1], match[peaks], match[peaks + 1])
    beats = Beats.at(peaks, wave, time, SHAPE_OFFSETS_S * rate)
    # Mains hum is as like itself as any heart, but does not fall quiet between its peaks.
    places = peaks.round().astype(int)
    quietest = envelope[(places[:, None] + np.round(np.arange(-0.2, 0.21, 0.05) * rate).astype(int)) % len(envelope)]
    return replace(beats, likeness=beats.likeness * (quietest.min(axis=1) < envelope[places] / 2))


def _template(qrs: np.ndarray, peaks: np.ndarray, rate: float) -> np.ndarray:
    """The median complex, centred on its extreme on the side where most beats have theirs."""

    def around(centres: np.ndarray, seconds: float) -> np.ndarray:
        return (centres[:, None] + np.arange(-round(seconds * rate), round(seconds * rate) + 1)).clip(0, len(qrs) - 1)

    near = around(peaks, 0.04)
    side = 1 if np.median(qrs[near].max(axis=1) + qrs[near].min(axis=1)) >= 0 else -1
    centres = near[np.arange(len(near)), (side * qrs[near]).argmax(axis=1)]
    return np.median(qrs[around(centres, 0.08)], axis=0)


def _choose(
    envelope: np.ndarray, rate: float, threshold: float, steadiness: float, alike: np.ndarray | None = None
) -> np.ndarray:
    block = round(1.5 * rate)
    tallest = np.maximum.reduceat(envelope, np.arange(0, len(envelope), block))
    level = median_filter(tallest, 7, mode="mirror").clip(max(1e-3 * tallest.max(), 1e-300))
    candidates, _ = find_peaks(envelope, distance=max(1, round(0.08 * rate)))
    height = envelope[candidates] / level[candidates // block]
    candidates, height = candidates[height > threshold / 2], height[height > threshold / 2]
    reward = np.minimum(height, 1.2) - threshold
    if alike is not None:
        reward += 3 * _MOST_PENALTY * (alike[candidates] & (height > 0.6))
    return candidates[_best_sequence(candidates / rate, reward, steadiness)]


@njit(cache=True, nogil=True)
def _best_sequence(time: np.ndarray, reward: np.ndarray, steadiness: float) -> np.ndarray:
    """State ``(i, k)``: candidate ``i`` is a beat, and the one before it is ``i - k``, or far back for ``k = 0``."""
    size, width, cap, longest = len(time), 32, _MOST_PENALTY, LONGEST_INTERVAL / SECOND
    score, log_interval = np.full((size, width), -np.inf), np.zeros((size, width))
    back, top = np.zeros((size, width), np.int64), np.zeros(size, np.int64)
    far, far_best, far_score = 0, -1, 0.0
    for i in range(size):
        while time[i] - time[far] > longest:
            if score[far, top[far]] > far_score:
                far_best, far_score = far, score[far, top[far]]
            far += 1
        score[i, 0], back[i, 0] = far_score + reward[i] - cap, far_best
        for k in range(1, min(i - far + 1, width)):
            j = i - k
            if time[i] - time[j] < _REFRACTORY_S:
                continue
            log_interval[i, k] = np.log(time[i] - time[j])
            best, back[i, k] = score[j, top[j]] - cap, top[j]
            for before in range(1, min(j + 1, width)):
                if score[j, before] > best:
                    value = score[j, before] - steadiness * abs(log_interval[i, k] - log_interval[j, before])
                    if value > best:
                        best, back[i, k] = value, before
            score[i, k] = best + reward[i]
        top[i] = score[i].argmax()

    chosen, i = np.zeros(size, np.bool_), far_best
    for last in range(far, size):
        if score[last, top[last]] > far_score:
            i, far_score = last, score[last, top[last]]
    k = top[i] if i >= 0 else 0
    while i >= 0:
        chosen[i] = True
        if k:
            i, k = i - k, back[i, k]
        else:
            i = back[i, 0]
            k = top[i]
    return chosen


def ecg_rate(ecg: Recording, beats: Beats, starts: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Beats a minute in each window, and a quality from 0 to 1: how alike and how regular its beats are.

    Peaks picked from noise are alike too, at the peak itself, so likeness counts only above what noise reaches.
    An irregular interval in which samples were lost may hide a beat, and does not count towards the rate.
    """
    if len(beats.time) < 2:
        return np.full(len(starts), np.nan), np.zeros(len(starts))
    steady, dropouts = is_regular(np.diff(beats.time)), ecg.time[:-1][np.diff(ecg.time) > _HIDES_A_BEAT]
    bpm = beat_rate(beats.time, starts, length, counted=steady | (np.diff(np.searchsorted(dropouts, beats.time)) == 0))
    likeness = members(beats.time, starts, starts + length, beats.likeness).mean(axis=1).filled(0)
    regular = members(beats.time[1:], starts, starts + length, steady).mean(axis=1).filled(0)
    quality = np.clip((likeness - 0.7) / 0.25, 0, 1) * (0.5 + regular / 2) * np.isfinite(bpm)
    return bpm, quality
