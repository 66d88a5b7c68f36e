"""Footstep verification on real walkers in a room, and on simulated ones with each channel alone and the two fused."""

import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from daywell.params.identity import IdentityParams
from daywell.recognition.identity.curves import equal_error_rate
from daywell.recognition.identity.enrolment import enrol, examples_in
from daywell.recognition.identity.sound import RATE_HZ, UnusableSoundError, load_sound
from daywell.recognition.identity.treads import hear_footsteps
from tests.public_data import unpack
from tests.recognition.identity.sounds import walk, write_wav

CHANNELS = {"sound": [0], "vibration": [1], "fused": [0, 1]}


def errors(method, enrolled, strangers, walks):
    """For each channel: the equal error rate, the share of own walks refused, and of strangers' accepted."""
    enrolments = {one: [examples_in(walk(one, seed), "footsteps", method, 0) for seed in range(6)] for one in enrolled}
    heard = [
        (one, hear_footsteps(walk(one, 100 + seed), method).rows)
        for one in (*enrolled, *strangers)
        for seed in range(walks)
    ]
    trials = {name: [] for name in CHANNELS}
    for person in enrolled:
        others = [enrolments[one] for one in enrolled if one != person]
        model = enrol(enrolments[person], others, "footsteps", method, IdentityParams().false_accept_rate)
        for name, channels in CHANNELS.items():
            for one, rows in heard:
                verdict = model.judge(rows[:, channels])
                trials[name].append(
                    (one == person, one in strangers, verdict.score, verdict.score >= verdict.threshold)
                )
    result = {}
    for name, rows in trials.items():
        own, stranger, score, accepted = map(np.array, zip(*rows, strict=True))
        result[name] = equal_error_rate(score[own], score[~own]), np.mean(~accepted[own]), np.mean(accepted[stranger])
    return result, model


def real_errors(folder, method):
    """Each walker is enrolled from take 1 against the rest. Trials are 5 s of take 2, every 2.5 s.

    Returns the equal error rate, the shares of own trials refused and of others' accepted, and the share with no score.
    """
    takes = {path.stem: load_sound(path) for path in sorted(folder.glob("*.wav"))}
    enrolments = {name[:-6]: [examples_in(takes[name], "footsteps", method, 0)] for name in takes if name[-1] == "1"}
    pieces = [
        (name[:-6], sound[:, first : first + 5 * RATE_HZ])
        for name, sound in takes.items()
        for first in range(0, sound.shape[1] - 5 * RATE_HZ + 1, 5 * RATE_HZ // 2)
        if name[-1] == "2"
    ]
    trials = []
    for person, own in enrolments.items():
        others = [found for other, found in enrolments.items() if other != person]
        model = enrol(own, others, "footsteps", method, IdentityParams().false_accept_rate)
        for walker, sound in pieces:
            with suppress(UnusableSoundError):
                verdict = model.judge(hear_footsteps(sound, method).rows)
                trials.append((walker == person, verdict.score, verdict.score >= verdict.threshold))
    own, score, accepted = map(np.array, zip(*trials, strict=True))
    unscored = 1 - len(trials) / (len(pieces) * len(enrolments))
    return equal_error_rate(score[own], score[~own]), np.mean(~accepted[own]), np.mean(accepted[~own]), unscored


def main():
    for method in ("grigoryan", "banded", "frames"):
        with tempfile.TemporaryDirectory() as scratch:
            found = real_errors(unpack("footsteps", Path(scratch)), method)
        print(
            "real, {:10} EER {:.1%}  own refused {:.1%}  others accepted {:.1%}  no score {:.0%}".format(method, *found)
        )
        result, model = errors(method, range(100, 110), range(110, 120), walks=10)
        for name, (equal, refused, accepted) in result.items():
            print(
                f"simulated, {method:10} {name:10} EER {equal:5.1%}"
                f"  own refused {refused:5.1%}  strangers accepted {accepted:5.1%}"
            )
    with tempfile.TemporaryDirectory() as scratch:
        sounds = [walk(100, seed, rate=48000) for seed in range(20)]
        paths = [write_wav(Path(scratch, f"{number}.wav"), sound, 48000) for number, sound in enumerate(sounds)]
        start = time.process_time()
        for path in paths:
            model.judge(hear_footsteps(load_sound(path), "frames").rows)
        share = (time.process_time() - start) / (sum(sound.shape[1] for sound in sounds) / 48000)
    print(f"screening at 48000 Hz, 2 channels: {share:.2%} of the sound's duration")
