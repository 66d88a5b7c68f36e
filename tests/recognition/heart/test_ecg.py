import numpy as np
import pytest

from daywell.core.clock import SECOND
from daywell.core.signals.windows import Grid
from daywell.recognition.heart.ecg import find_r_peaks
from daywell.recognition.heart.ecg_features import ecg_features, hermite_basis
from tests.recognition.heart.signals import beat_times, ecg_signal, recording

GRID = Grid.of(0, window_length_s=6.72, overlap=0.5)


@pytest.mark.parametrize(
    ("rate_hz", "bpm", "gain"), [(100, 38, 1), (130, 200, -1e-6), (256, 70, 2000), (1000, 110, -1)]
)
def test_every_beat_is_found_at_any_rate_gain_and_polarity(rate_hz, bpm, gain):
    beats = beat_times(60, bpm, jitter_s=0.02)
    found = find_r_peaks(recording("ecg", gain * ecg_signal(beats, 60, rate_hz, noise=0.04), rate_hz))
    assert found.time / SECOND == pytest.approx(beats, abs=0.006)


def test_an_irregular_rhythm_and_a_pause_are_not_smoothed_over():
    beats = beat_times(120, 85, jitter_s=0.35)
    beats = beats[(beats < 50) | (beats > 53.5)]
    found = find_r_peaks(recording("ecg", ecg_signal(beats, 120, 250), 250))
    assert found.time / SECOND == pytest.approx(beats, abs=0.006)


def test_no_beat_is_lost_or_doubled_between_chunks():
    beats = beat_times(1000, 75, jitter_s=0.05)
    found = find_r_peaks(recording("ecg", ecg_signal(beats, 1000, 128), 128))
    assert found.time / SECOND == pytest.approx(beats, abs=0.006)


def test_features_give_the_intervals_and_rise_with_noise():
    beats = beat_times(60, 80, jitter_s=0.04)
    clean, noisy = (ecg_features(recording("ecg", ecg_signal(beats, 60, 250, noise=n), 250), GRID) for n in (0.01, 0.2))
    assert clean.shape == (16, 18)
    touching = np.diff(beats)[(beats[1:] > 3.36) & (beats[:-1] < 3.36 + 6.72)]
    assert clean.interval_median.iloc[1] == pytest.approx(np.median(touching), abs=0.002)
    assert clean.interval_std.iloc[1] == pytest.approx(touching.std(), abs=0.002)
    assert noisy.noise.min() > 5 * clean.noise.max()


def test_the_hermite_coefficients_rebuild_the_beat():
    ecg = recording("ecg", ecg_signal(beat_times(30, 70), 30, 250, noise=0.005), 250)
    rebuilt = hermite_basis() @ ecg_features(ecg, GRID).filter(like="hermite").mean()
    assert np.corrcoef(rebuilt, find_r_peaks(ecg).shape.mean(axis=0))[0, 1] > 0.98


@pytest.mark.parametrize("values", [np.full(5000, 3.0), np.arange(40.0), np.full(5000, np.nan)])
def test_a_flat_short_or_empty_lead_has_no_features(values):
    assert ecg_features(recording("ecg", values, 250), GRID).empty
