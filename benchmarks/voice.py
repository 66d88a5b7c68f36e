"""Voice verification on ``spoken-digits``, with the steps' own enrolment and scoring."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from daywell.params.identity import IdentityParams
from daywell.recognition.identity.curves import equal_error_rate
from daywell.recognition.identity.enrolment import enrol, sort_by_speaker
from daywell.recognition.identity.sound import RATE_HZ, load_sound
from daywell.recognition.identity.speech import hear_voice
from tests.public_data import unpack
from tests.recognition.identity.digits import SPEAKERS, TEST_TAKES, enrolment, unheard_digits
from tests.recognition.identity.sounds import write_wav

_RATE = IdentityParams().false_accept_rate


def verifiers(enrolments, method, others):
    """Each speaker's verifier against the next few speakers, and the names that it has heard."""
    for place, speaker in enumerate(SPEAKERS):
        known = [SPEAKERS[(place + step) % len(SPEAKERS)] for step in range(1, others + 1)]
        yield speaker, known, enrol(enrolments[speaker], [enrolments[name] for name in known], "voice", method, _RATE)


def report(title, models, trials, method, *, strangers=False):
    heard = [(speaker, hear_voice(sound[None], method).rows) for speaker, sound in trials]
    verdicts = [
        (speaker == person, model.judge(rows))
        for person, known, model in models
        for speaker, rows in heard
        if not (strangers and speaker in known)
    ]
    own, score, accepted = map(
        np.array, zip(*((own, v.score, v.score >= v.threshold) for own, v in verdicts), strict=True)
    )
    print(
        f"{method:10} {title:34} EER {equal_error_rate(score[own], score[~own]):6.1%}"
        f"  accuracy {np.mean(own == accepted):6.1%}"
        f"  own refused {np.mean(~accepted[own]):6.1%} of {own.sum()}"
        f"  others accepted {np.mean(accepted[~own]):6.1%} of {np.sum(~own)}"
    )


def ten_seconds(takes):
    """From each take on, wrapping round, so these trials overlap."""
    return [np.concatenate(takes[first:] + takes[:first])[: 10 * RATE_HZ] for first in range(len(takes))]


def in_noise(sound, rng):
    """With a second of silence at either end, and white noise 20 dB under the speech."""
    padded = np.pad(sound, RATE_HZ)
    return (padded + rng.normal(0, sound.std() / 10, len(padded))).astype(np.float32)


def cost(model, sounds, folder, rate, channels):
    """CPU time to read and judge files, as a share of their duration."""
    paths = [
        write_wav(folder / f"{number}.wav", [resample_poly(sound, rate, RATE_HZ)] * channels, rate)
        for number, sound in enumerate(sounds)
    ]
    start = time.process_time()
    for path in paths:
        model.judge(hear_voice(load_sound(path), "perceptron").rows)
    return (time.process_time() - start) / (sum(map(len, sounds)) / RATE_HZ)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder, rng = unpack("spoken-digits", Path(scratch)), np.random.default_rng(0)
        takes = {speaker: [unheard_digits(folder, speaker, take) for take in TEST_TAKES] for speaker in SPEAKERS}
        digits = [(speaker, sound) for speaker in SPEAKERS for sound in takes[speaker]]
        long = [(speaker, sound) for speaker in SPEAKERS for sound in ten_seconds(takes[speaker])]
        noisy = [(speaker, in_noise(sound, rng)) for speaker, sound in digits]
        for method in ("grigoryan", "adapted", "perceptron"):
            enrolments = {speaker: enrolment(folder, speaker, method) for speaker in SPEAKERS}
            models = list(verifiers(enrolments, method, 5))
            for title, trials in (("five digits", digits), ("10 s", long), ("five digits in noise", noisy)):
                report(title, models, trials, method)
            for others in (3, 1):
                fewer = list(verifiers(enrolments, method, others))
                report(f"strangers, {others} other(s) enrolled", fewer, digits, method, strangers=True)
        loose = {
            speaker: sort_by_speaker([one for name in SPEAKERS if name != speaker for one in enrolments[name]], "voice")
            for speaker in SPEAKERS
        }
        unnamed = [
            (name, [], enrol(enrolments[name], [], "voice", method, _RATE, doubtful=loose[name])) for name in loose
        ]
        report("five digits, others/ unsorted", unnamed, digits, method)
        for rate, channels in ((8000, 1), (44100, 2), (48000, 2)):
            share = cost(models[0][2], [sound for _, sound in digits], Path(scratch), rate, channels)
            print(f"screening at {rate} Hz, {channels} channel(s): {share:.2%} of the sound's duration")
