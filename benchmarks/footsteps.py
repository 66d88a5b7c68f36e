"""Footstep verification on simulated walkers: each channel alone, and the two fused."""

import tempfile
import time
from pathlib import Path

import numpy as np

from daywell.params.identity import IdentityParams
from daywell.recognition.identity.curves import equal_error_rate
from daywell.recognition.identity.enrolment import enrol, examples_in
from daywell.recognition.identity.sound import load_sound
from daywell.recognition.identity.treads import hear_footsteps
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


def main():
    for method in ("grigoryan", "banded"):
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
            model.judge(hear_footsteps(load_sound(path), "banded").rows)
        share = (time.process_time() - start) / (sum(sound.shape[1] for sound in sounds) / 48000)
    print(f"screening at 48000 Hz, 2 channels: {share:.2%} of the sound's duration")
