"""Simulated footsteps and vowels, and the files that hold them."""

import numpy as np
import soundfile
from scipy.signal import lfilter

RATE = 8000
_SHOE_HZ, _FLOOR_HZ = np.array([350, 700, 1300, 2300]), np.array([18, 40, 75, 130])


def write_wav(path, sound, rate=RATE, subtype="PCM_16", **options):
    """``sound`` is one channel, or a row for each."""
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.transpose(sound), rate, subtype, **options)
    return path


def walk(walker, seed, steps=8, *, cadence=105, jitter=0.02, rate=RATE):
    """Sound and floor vibration of a walk. Each impact rings four modes of the shoe and four of the floor.

    Walkers differ in the modes' frequencies and strengths. These also vary from walk to walk and from step to
    step, independently in the two channels.
    """
    own, rng = np.random.default_rng([1, walker]), np.random.default_rng([2, walker, seed])
    times = 0.4 + np.cumsum(np.r_[0, 60 / cadence * (1 + jitter * rng.normal(size=steps - 1))])
    sound, ring = np.zeros((2, int((times[-1] + 0.9) * rate))), np.arange(rate * 2 // 5) / rate
    for channel, (modes_hz, decay_s) in enumerate(((_SHOE_HZ, 0.012), (_FLOOR_HZ, 0.05))):
        habit = own.normal(size=(2, 4)) + 0.5 * rng.normal(size=(2, 4))
        for time in times:
            tuning, strength = np.exp((habit + 0.7 * rng.normal(size=(2, 4))) * [[0.03], [0.25]])
            impact = strength @ np.sin(2 * np.pi * np.outer(modes_hz * tuning, ring)) * np.exp(-ring / decay_s)
            sound[channel, int(time * rate) :][: len(ring)] += impact * rng.uniform(0.6, 1)
    return (0.1 * (sound + rng.normal(0, 0.05, sound.shape))).astype(np.float32)


def vowel(pitch_hz, seconds, formants_hz=(500, 1500, 2500)):
    """Harmonics of a known pitch, through resonances."""
    time = np.arange(int(seconds * RATE)) / RATE
    sound = sum(np.sin(2 * np.pi * k * pitch_hz * time) / k for k in range(1, int(3800 / pitch_hz)))
    for formant in formants_hz:
        sound = lfilter([1], [1, -2 * 0.96 * np.cos(2 * np.pi * formant / RATE), 0.96**2], sound)
    return (0.3 * sound / np.abs(sound).max()).astype(np.float32)
