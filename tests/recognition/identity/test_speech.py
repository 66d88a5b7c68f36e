import numpy as np
import pytest
from scipy.signal import lfilter

from daywell.recognition.identity.sound import UnusableSoundError, resample
from daywell.recognition.identity.speech import hear_voice
from tests.recognition.identity.sounds import RATE, vowel


def silence(seconds):
    return np.zeros(int(seconds * RATE), np.float32)


def hear(*parts, method="perceptron", noise=1e-3):
    sound = np.concatenate(parts)
    return hear_voice((sound + np.random.default_rng(0).normal(0, noise, len(sound))).astype(np.float32)[None], method)


@pytest.mark.parametrize("rate", [4000, 11025, 44100, 48000])
def test_resampling_in_blocks_leaves_no_seam(rate):
    tone = np.sin(2 * np.pi * 440 * np.arange(2 * rate) / rate).astype(np.float32)[None]
    resampled = np.hstack(list(resample(np.array_split(tone, 7, axis=1), rate)))[0]
    expected = np.sin(2 * np.pi * 440 * np.arange(2 * RATE) / RATE)
    np.testing.assert_allclose(resampled[100:-100], expected[100:-100], atol=2e-3)


@pytest.mark.parametrize("pitch_hz", [70, 110, 165, 230, 340, 450])
def test_pitch_is_that_of_the_harmonics(pitch_hz):
    assert hear(silence(0.3), vowel(pitch_hz, 1), silence(0.3)).measures["pitch_hz"] == pytest.approx(
        pitch_hz, rel=0.01
    )


def test_pitch_spread_is_in_semitones():
    heard = hear(silence(0.3), vowel(120, 1), vowel(120 * 2 ** (5 / 12), 1), silence(0.3))
    assert heard.measures["pitch_spread_st"] == pytest.approx(5, abs=0.1)


def test_pauses_are_gaps_within_talk_and_not_the_silence_around_it():
    word = vowel(130, 1)
    heard = hear(silence(20), word, silence(0.1), word, silence(1), word, silence(8), word, silence(5))
    assert heard.measures["pause_share"] == pytest.approx(1 / 5.1, abs=0.02)


def test_the_thesis_features_are_twelve_coefficients_78_times_a_second():
    rows = hear(silence(1), vowel(130, 4), silence(1), method="grigoryan").rows
    assert rows.shape == (pytest.approx(4 * 78, abs=12), 12)


def test_the_channel_with_the_speech_is_used_though_the_other_is_louder():
    speech = np.concatenate([silence(0.5), vowel(130, 1), silence(0.5)])
    hum = 0.3 * np.sin(2 * np.pi * 125 * np.arange(len(speech)) / RATE).astype(np.float32)
    assert hear_voice(np.stack([hum, speech]), "perceptron").measures["pitch_hz"] == pytest.approx(130, rel=0.01)


HISS = np.random.default_rng(1).normal(0, 0.1, 10 * RATE)


@pytest.mark.parametrize(
    ("sound", "reason"),
    [
        (silence(3), "silent"),
        (silence(3) + 0.2, "silent"),
        (HISS, "silent"),
        (lfilter([0.05], [1, -0.99], HISS), "silent"),
        (np.pad(HISS[:RATE], RATE), "silent"),
        (vowel(100, 3), "silent"),
        (vowel(130, 0.1), "too short"),
        (np.pad(vowel(130, 0.2), RATE), "too short"),
    ],
    ids=["zeros", "offset", "hiss", "rumble", "burst", "hum", "clip", "syllable"],
)
def test_what_holds_too_little_speech_gets_a_reason(sound, reason):
    with pytest.raises(UnusableSoundError, match=f"^{reason}"):
        hear(sound, noise=0)
