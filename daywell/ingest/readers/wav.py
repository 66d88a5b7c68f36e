"""WAV files: integer, floating-point and companded samples, at any rate and with any number of channels."""

import io
import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np
import soundfile

from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.opening import open_raw
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.times import start_from_name

_SOUND_KINDS = ("audio", "voice", "footsteps")
_BLOCK_FRAMES = 1 << 18
_RATES_HZ = range(50, 1_000_001)
_LARGEST_SIZE = 0xFFFFFFFF
_STREAMED_SIZE = 0x7FFF0000
"""Programs that write to a pipe cannot go back to the header, and declare about 2 or 4 GB."""


def recognises(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def read(path: Path, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """Channels are named ``1``, ``2`` and so on, and full scale is 1. With no time in its name, a file starts at 0."""
    notes.format = "wav"
    kind = options.kind if options.kind in _SOUND_KINDS else "audio"
    start = start_from_name(path.name, options.timezone)
    if start is None:
        notes.warnings.append("its name holds no start time, as 2026-03-01T08-00-00.wav would")
    frames = silenced = 0
    try:
        with _mended(path, notes) as file, soundfile.SoundFile(file) as sound:
            if sound.samplerate not in _RATES_HZ:
                raise UnreadableFileError(f"its header gives a rate of {sound.samplerate} Hz. Export it again.")
            while len(block := sound.read(_BLOCK_FRAMES // sound.channels, dtype="float32", always_2d=True)):
                broken = ~np.isfinite(block)
                block[broken] = 0
                offsets = np.arange(frames, frames + len(block)) * (SECOND / sound.samplerate)
                channels = {str(number): values for number, values in enumerate(block.T, 1)}
                yield Recording(kind, (start or 0) + offsets.astype(np.int64), channels)
                frames, silenced = frames + len(block), silenced + int(broken.sum())
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise UnreadableFileError(f"the WAV file cannot be decoded ({cause}). Export it again as PCM.") from error
    if not frames:
        raise UnreadableFileError("the WAV file is too short: it holds no samples. Record it again.")
    if silenced:
        notes.repairs.append(f"set {silenced} samples that are not numbers to zero")


@contextmanager
def _mended(path: Path, notes: Notes) -> Iterator[Any]:
    """The file, or a private view of it with the size that a recorder that lost power never wrote."""
    with open_raw(path, quiet=True) as file:
        place, declared = _find_samples(file)
        held = file.seek(0, io.SEEK_END) - place
        if held < declared < _STREAMED_SIZE:
            notes.repairs.append(f"it was cut short: kept the {held / declared:.0%} of its sound that is there")
        file.seek(place)
        if place and not declared and held and not _is_chunk(file.read(8), held):
            notes.repairs.append("its header was never finished: read the sound to the end of the file")
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY) as view:
                for field, size in ((4, len(view) - 8), (place - 4, held)):
                    view[field : field + 4] = min(size, _LARGEST_SIZE).to_bytes(4, _byte_order(view[:4]))
                yield view
        else:
            file.seek(0)
            yield file


def _find_samples(file: io.BufferedReader) -> tuple[int, int]:
    """Where the samples start, and how many bytes of them the header declares. Zeros if there is no such chunk."""
    order = _byte_order(file.read(12))
    while len(header := file.read(8)) == 8 and any(header):
        size = int.from_bytes(header[4:], order)
        if header[:4] == b"data":
            return file.tell(), size
        file.seek(size + size % 2, io.SEEK_CUR)
    return 0, 0


def _byte_order(head: bytes) -> Literal["big", "little"]:
    return "big" if head.startswith(b"RIFX") else "little"


def _is_chunk(header: bytes, bytes_left: int) -> bool:
    return header[:4].rstrip().isalnum() and int.from_bytes(header[4:], "little") <= bytes_left - 8
