"""WAV files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from daywell.clock import SECOND
from daywell.errors import UnreadableFileError
from daywell.readers.request import Notes, ReadOptions
from daywell.readers.times import start_from_name
from daywell.recording import Recording

_SOUND_KINDS = ("audio", "voice", "footsteps")


def recognises(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64") and head[8:12] == b"WAVE"


def read(path: Path, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """Channels are named ``1``, ``2`` and so on, and run from -1 to 1."""
    notes.format = "wav"
    kind = options.kind if options.kind in _SOUND_KINDS else "audio"
    start = start_from_name(path.name, options.timezone)
    if start is None:
        notes.warnings.append("its name holds no start time, as 2026-03-01T08-00-00.wav would")
    try:
        with soundfile.SoundFile(path) as sound:
            first = 0
            for block in sound.blocks(1 << 18, dtype="float32", always_2d=True):
                offsets = np.arange(first, first + len(block)) * (SECOND / sound.samplerate)
                channels = {str(number): values for number, values in enumerate(block.T, 1)}
                yield Recording(kind, (start or 0) + offsets.astype(np.int64), channels)
                first += len(block)
    except soundfile.SoundFileError as error:
        raise UnreadableFileError(f"the WAV file is damaged ({error}). Export it again.") from error
