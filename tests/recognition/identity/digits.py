"""The protocol on ``spoken-digits``: enrol on digits 0 to 4 of takes 0 to 4, and test on digits 5 to 9 joined."""

import numpy as np
import soundfile

from daywell.core.files import file_md5
from daywell.recognition.identity.enrolment import examples_in
from daywell.recognition.identity.sound import load_sound

SPEAKERS = ("george", "jackson", "lucas", "nicolas", "theo", "yweweler")
TEST_TAKES = range(10, 20)
"""The methods were chosen on takes 0 to 9."""


def enrolment_files(folder, speaker):
    return [folder / "recordings" / f"{digit}_{speaker}_{take}.wav" for digit in range(5) for take in range(5)]


def enrolment(folder, speaker, method):
    paths = enrolment_files(folder, speaker)
    return [examples_in(load_sound(path), "voice", method, int(file_md5(path)[:8], 16)) for path in paths]


def unheard_digits(folder, speaker, take):
    paths = (folder / "recordings" / f"{digit}_{speaker}_{take}.wav" for digit in range(5, 10))
    return np.concatenate([soundfile.read(path, dtype="float32")[0] for path in paths])
