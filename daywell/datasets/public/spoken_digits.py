"""The Free Spoken Digit Dataset (Jakobovski)."""

from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

MARKER = "[0-9]_*_[0-9]*.wav"

_FIRST_DAY = date(2018, 1, 1)
_ENROLLED_TAKES = 5


def lay_out(folder: Path, raw: Path) -> dict[str, Any]:
    """Each speaker is enrolled from digits 0 to 4 of takes 0 to 4.

    One digit is too short for a verdict, so digits 5 to 9 of each take are joined into one recording. The set has no
    clock: each take gets a day of its own.
    """
    takes: dict[tuple[str, int], list[Path]] = defaultdict(list)
    for path in sorted(folder.glob(MARKER)):
        digit, speaker, take = path.stem.split("_")
        if int(digit) >= 5:
            takes[speaker, int(take)].append(path)
        elif int(take) < _ENROLLED_TAKES:
            _join([path], raw / speaker / "voice" / "enrol" / path.name)
    for (speaker, number), paths in takes.items():
        _join(paths, raw / speaker / "voice" / f"{_FIRST_DAY + timedelta(days=number)}T10-00-00_take{number:02}.wav")
    return {"sensors": {"voice": {"kind": "voice"}}}


def _join(paths: list[Path], target: Path) -> None:
    try:
        sounds, rates = zip(*(soundfile.read(path, dtype="int16") for path in paths), strict=True)
    except soundfile.SoundFileError as error:
        raise ValueError(error) from error
    target.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(target, np.concatenate(sounds), rates[0])
