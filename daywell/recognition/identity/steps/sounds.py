"""Which of a person's sound files enrol a verifier, and which it screens."""

import io
import re
from typing import NamedTuple

import numpy as np

from daywell.core.files import digest
from daywell.params import Params

KINDS = ("voice", "footsteps")
ENROL, OTHERS = "enrol", "others"


class SoundSensor(NamedTuple):
    kind: str
    method: str
    family: str
    """The name of its verifiers: its kind, with the sensor's name where the study has several of that kind."""


def sound_sensors(params: Params, _person: str = "") -> dict[str, SoundSensor]:
    """The study's voice and footsteps sensors."""
    kinds = {name: sensor.kind for name, sensor in params.sensors.items() if sensor.kind in KINDS}
    return {
        name: SoundSensor(kind, getattr(params.identity, kind), _family(name, kinds)) for name, kind in kinds.items()
    }


def role(file: str) -> str:
    """``ENROL`` or ``OTHERS`` for a file below that folder of its sensor, and ``""`` for one to be screened."""
    folder = file.split("/")[2].lower()
    return folder if folder in (ENROL, OTHERS) else ""


def _family(sensor: str, kinds: dict[str, str]) -> str:
    kind = kinds[sensor]
    if sensor == kind or list(kinds.values()).count(kind) == 1:
        return kind
    return f"{kind}-{sensor if re.fullmatch(r'[a-z0-9_]+', sensor) else digest(sensor)[:6]}"


def pack(values: np.ndarray) -> bytes:
    """An array of any shape, as one cell of a table."""
    packed = io.BytesIO()
    np.save(packed, values, allow_pickle=False)
    return packed.getvalue()


def unpack(cell: bytes) -> np.ndarray:
    return np.load(io.BytesIO(cell), allow_pickle=False)
