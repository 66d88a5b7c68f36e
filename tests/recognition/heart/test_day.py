"""Rates and resting measures, on simulated signals."""

import numpy as np
import pytest

from benchmarks.heart import simulated_treadmill
from daywell.core.clock import SECOND, instants
from daywell.core.recording import concatenate
from daywell.recognition.heart.day import analyse_day
from tests.recognition.heart.signals import beat_times, ecg_signal, ppg_signal, recording, true_bpm, true_rmssd_ms

SIGNALS = {"ecg": ecg_signal, "ppg": ppg_signal}


def analyse(signal, acceleration=None, method="tracking"):
    rows, found = analyse_day({"s": signal}, {"s": acceleration}, filter(None, [acceleration]), origin=0, method=method)
    return rows, {name: value for name, (value, _) in found.items()}


def errors(rows, beats):
    return np.abs(rows.bpm.to_numpy() - true_bpm(beats, instants(rows.time) / SECOND - 4))


def shaken(seconds, size):
    return recording("accelerometer", np.random.default_rng(0).normal(0.58, size, (3, seconds * 50)), 50)


@pytest.mark.parametrize(("kind", "rate_hz", "sign"), [("ecg", 130, 1), ("ppg", 25, -1), ("ppg", 500, 1)])
@pytest.mark.parametrize("bpm", [42, 66, 110])
def test_rest_gives_the_rate_and_rmssd_of_the_known_beats(kind, rate_hz, sign, bpm):
    beats = beat_times(180, bpm, jitter_s=2 / bpm)
    signal = recording(kind, 100 + sign * SIGNALS[kind](beats, 180, rate_hz), rate_hz)
    rows, measures = analyse(signal, shaken(180, 0.003))
    assert (instants(rows.time) == np.arange(4, 177, 2) * SECOND).all()
    assert errors(rows, beats).mean() < 1
    assert measures["resting_hr"] == pytest.approx(bpm, abs=1)
    assert measures["hrv_rmssd"] == pytest.approx(true_rmssd_ms(beats), rel=0.1)


@pytest.mark.parametrize("kind", SIGNALS)
@pytest.mark.parametrize("fault", ["flat", "hiss", "drift", "hum"])
def test_a_signal_with_no_heart_in_it_gives_no_value(kind, fault):
    hiss = np.random.default_rng(0).normal(size=240 * 128)
    hum = np.sin(2 * np.pi * 50.1 * np.arange(len(hiss)) / 128)
    values = {"flat": 0 * hiss + 512, "hiss": hiss, "drift": hiss.cumsum(), "hum": hum}[fault]
    rows, measures = analyse(recording(kind, values, 128), shaken(240, 0.003))
    assert len(rows) == 117
    assert rows.bpm.isna().all()
    assert rows.quality.mean() < 0.15
    assert measures == {}


@pytest.mark.parametrize("kind", SIGNALS)
def test_a_lead_that_goes_flat_or_breaks_off_has_no_rate_there(kind):
    beats = beat_times(180, 70, jitter_s=0.02)
    values = SIGNALS[kind](beats, 180, 128)
    values[40 * 128 : 80 * 128] = 0
    whole = recording(kind, values, 128)
    rows, _ = analyse(concatenate([whole[: 120 * 128], whole[130 * 128 : 131 * 128], whole[140 * 128 :]]))
    centre = instants(rows.time) / SECOND
    assert rows.bpm[(centre >= 46) & (centre <= 74)].isna().all()
    assert not ((centre > 116) & (centre < 144)).any()
    assert errors(rows, beats)[(centre < 34) | (centre > 88)].max() < 2


@pytest.mark.parametrize("kind", SIGNALS)
@pytest.mark.parametrize(("lost_s", "every_s"), [(0.15, 3), (0.4, 7), (0.9, 11)])
def test_lost_packets_neither_empty_the_table_nor_slow_the_heart(kind, lost_s, every_s):
    beats = beat_times(240, 62, jitter_s=0.03)
    whole = recording(kind, SIGNALS[kind](beats, 240, 128), 128)
    rows, measures = analyse(whole[(whole.time / SECOND + 1) % every_s > lost_s])
    assert rows.bpm.count() >= 115
    assert np.nanmean(errors(rows, beats)) < 1
    assert measures["resting_hr"] == pytest.approx(62, abs=1)
    assert measures.get("hrv_rmssd", true_rmssd_ms(beats)) == pytest.approx(true_rmssd_ms(beats), rel=0.15)


@pytest.mark.parametrize(("bpm", "acceleration"), [(70, shaken(180, 0.1)), (140, None)])
def test_a_clean_signal_from_someone_who_is_not_at_rest_gives_no_resting_measures(bpm, acceleration):
    rows, measures = analyse(recording("ecg", ecg_signal(beat_times(180, bpm), 180, 128), 128), acceleration)
    assert rows.quality.min() > 0.9
    assert measures == {}


def test_ectopic_beats_do_not_inflate_rmssd():
    beats = beat_times(240, 60, jitter_s=0.02)
    early = beats - 0.35 * (np.arange(len(beats)) % 25 == 12)
    _, measures = analyse(recording("ecg", ecg_signal(early, 240, 250), 250))
    assert measures["hrv_rmssd"] == pytest.approx(true_rmssd_ms(beats), rel=0.15)


@pytest.mark.parametrize("rate_hz", [25, 125])
def test_the_pulse_is_tracked_through_a_simulated_treadmill_run(rate_hz):
    assert simulated_treadmill(1, rate_hz) < 2.34


def test_a_long_recording_is_tracked_across_its_chunks():
    beats = beat_times(1200, lambda time: 60 + time / 20)
    rows, _ = analyse(recording("ppg", ppg_signal(beats, 1200, 25), 25), shaken(700, 0.05))
    assert errors(rows, beats).max() < 3


def test_the_blind_period_skips_the_second_wave_of_each_pulse():
    beats = beat_times(120, 72, jitter_s=0.02)
    rows, _ = analyse(recording("ppg", ppg_signal(beats, 120, 50), 50), method="blind_period")
    assert errors(rows, beats).mean() < 1.5


@pytest.mark.parametrize("early", [0.12, 0.22])
def test_early_beats_are_no_variability(early):
    beats = beat_times(180, 72, jitter_s=0.012)
    disturbed = beats - early * 60 / 72 * (np.arange(len(beats)) % 15 == 7)
    measures = analyse(recording("ecg", ecg_signal(disturbed, 180, 200), 200))[1]
    assert measures["hrv_rmssd"] == pytest.approx(true_rmssd_ms(beats), rel=0.15)


@pytest.mark.parametrize("bpm", [27, 30, 34, 38])
def test_a_very_slow_pulse_is_not_doubled(bpm):
    rows, _ = analyse(recording("ppg", ppg_signal(beat_times(150, bpm, jitter_s=0.02), 150, 50), 50))
    assert rows.bpm.count() > 50 and (np.abs(rows.bpm.dropna() - bpm) < 2).mean() > 0.9
