import numpy as np
import pytest
from scipy.signal import resample_poly

from daywell.recognition.identity.curves import equal_error_rate
from daywell.recognition.identity.enrolment import enrol, sort_by_speaker
from daywell.recognition.identity.examples import Examples, in_sequence
from daywell.recognition.identity.sound import UnusableSoundError, load_sound
from daywell.recognition.identity.speech import hear_voice
from daywell.recognition.identity.voices import PerceptronVoice
from tests.recognition.identity.digits import SPEAKERS, TEST_TAKES, enrolment, unheard_digits
from tests.recognition.identity.sounds import RATE, write_wav


@pytest.fixture(scope="module")
def folder(public_data):
    return public_data("spoken-digits")


@pytest.fixture(scope="module")
def enrolments(folder):
    return {speaker: enrolment(folder, speaker, "perceptron") for speaker in SPEAKERS}


@pytest.fixture(scope="module")
def lucas(enrolments):
    """Jackson and yweweler are strangers to it."""
    others = [enrolments[speaker] for speaker in ("george", "nicolas", "theo")]
    return enrol(enrolments["lucas"], others, "voice", "perceptron", 0.05)


def trials(folder, speaker, method="perceptron"):
    return [hear_voice(unheard_digits(folder, speaker, take)[None], method).rows for take in TEST_TAKES]


def test_unheard_digits_are_told_apart_with_one_threshold_for_everyone(folder, enrolments):
    scorer = PerceptronVoice().fit(
        Examples.join([in_sequence(enrolments[name], who) for who, name in enumerate(SPEAKERS)])
    )
    means = [scorer.evidence(rows).mean(axis=0) for speaker in SPEAKERS for rows in trials(folder, speaker)]
    scores, own = scorer.scores(np.array(means)), np.eye(len(SPEAKERS), dtype=bool).repeat(len(TEST_TAKES), axis=0)
    assert equal_error_rate(scores[own], scores[~own]) <= 0.02


def test_the_threshold_accepts_the_person_and_refuses_the_voices_that_it_knows(folder, lucas):
    assert lucas.predict(trials(folder, "lucas")).mean() >= 0.9
    assert not lucas.predict(trials(folder, "george") + trials(folder, "nicolas") + trials(folder, "theo")).any()


def test_strangers_are_accepted_at_about_the_stated_rate_over_all_pairs(folder, lucas):
    """Not pair by pair: Jackson often passes for Lucas."""
    heard = trials(folder, "jackson") + trials(folder, "yweweler")
    scores = lucas.scorer_.scores(np.array([lucas.scorer_.evidence(rows).mean(axis=0) for rows in heard]))
    assert np.mean(scores >= lucas.threshold_) <= 0.15


def test_two_other_people_who_sound_alike_do_not_get_the_person_refused(folder, enrolments):
    others = [enrolments[speaker] for speaker in ("george", "jackson", "lucas")]
    model = enrol(enrolments["yweweler"], others, "voice", "perceptron", 0.05)
    heard = [hear_voice(unheard_digits(folder, "yweweler", take)[None], "perceptron").rows for take in range(10)]
    assert np.quantile(model.impostor_scores_, 0.95) > 3
    assert model.predict(heard).mean() >= 0.6


@pytest.mark.parametrize(
    ("rate", "subtype", "gain"), [(44100, "PCM_24", 1), (16000, "FLOAT", 0.001), (11025, "ULAW", 1)]
)
def test_rate_format_gain_and_silence_hardly_move_the_score(tmp_path, folder, lucas, rate, subtype, gain):
    sound = unheard_digits(folder, "lucas", 10)
    changed = np.pad(resample_poly(sound, rate, RATE), (9 * rate, 2 * rate)) * gain
    path = write_wav(tmp_path / "a.wav", [0 * changed, changed], rate, subtype)
    before, after = (lucas.judge(hear_voice(one, "perceptron").rows).score for one in (sound[None], load_sound(path)))
    assert after == pytest.approx(before, abs=0.3)


def test_a_voice_that_deepens_becomes_a_near_miss_before_it_is_a_stranger(folder, lucas):
    sound = unheard_digits(folder, "lucas", 10)
    deeper = [resample_poly(sound, percent, 100)[None] for percent in range(100, 113, 2)]
    scores = np.array([lucas.judge(hear_voice(one, "perceptron").rows).score for one in deeper])
    assert scores[1] > lucas.threshold_ > scores[-1]
    assert scores[scores < lucas.threshold_][0] > lucas.near_threshold_


@pytest.mark.parametrize("method", ["grigoryan", "adapted"])
def test_the_mixtures_tell_two_speakers_apart(folder, method):
    own, other = (enrolment(folder, speaker, method) for speaker in ("george", "jackson"))
    model = enrol(own, [other], "voice", method, 0.05)
    george, jackson = (
        [model.judge(rows).score for rows in trials(folder, name, method)] for name in ("george", "jackson")
    )
    assert min(george) > max(jackson)


def test_unnamed_recordings_are_mostly_grouped_by_speaker(enrolments):
    speaker_of = {id(recording): speaker for speaker in SPEAKERS[1:] for recording in enrolments[speaker]}
    groups = sort_by_speaker([recording for speaker in SPEAKERS[1:] for recording in enrolments[speaker]], "voice")
    commonest = [np.unique([speaker_of[id(one)] for one in group], return_counts=True)[1].max() for group in groups]
    assert sum(commonest) >= 0.7 * len(speaker_of)


def test_too_little_speech_says_what_is_needed(enrolments):
    with pytest.raises(UnusableSoundError, match=r"3 s of speech of the person, and has 0\.\d s.*enrol/\.$"):
        enrol(enrolments["theo"][:2], [enrolments["lucas"]], "voice", "perceptron", 0.05)
    with pytest.raises(UnusableSoundError, match=r"^it needs 3 s of speech of other people, and has 0 s.*others/"):
        enrol(enrolments["theo"], [], "voice", "perceptron", 0.05)
