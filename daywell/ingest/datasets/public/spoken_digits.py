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

    One digit is too short for a verdict, so the rest are joined in fives, 0 to 4 and 5 to 9. The set has no
    clock: each take gets a day of its own.
    """
    takes: dict[tuple[str, int, int], list[Path]] = defaultdict(list)
    for path in sorted(folder.glob(MARKER)):
        digit, speaker, take = path.stem.split("_")
        if int(digit) >= 5 or int(take) >= _ENROLLED_TAKES:
            takes[speaker, int(take), int(digit) // 5 * 5].append(path)
        else:
            _join([path], raw / speaker / "voice" / "enrol" / path.name)
    for (speaker, number, first), paths in takes.items():
        name = f"{_FIRST_DAY + timedelta(days=number)}T10-0{first}-00_take{number:02}_digits{first}-{first + 4}.wav"
        _join(paths, raw / speaker / "voice" / name)
    return {"sensors": {"voice": {"kind": "voice"}}}


def _join(paths: list[Path], target: Path) -> None:
    try:
        sounds, rates = zip(*(soundfile.read(path, dtype="int16") for path in paths), strict=True)
    except soundfile.SoundFileError as error:
        raise ValueError(error) from error
    target.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(target, np.concatenate(sounds), rates[0])
