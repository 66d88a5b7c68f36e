"""Which of a person's sound files teach a verifier, and which it screens."""

import io
import re

import numpy as np

from daywell.storage.files import digest
from daywell.study import Study

KINDS = ("voice", "footsteps")
ENROL, OTHERS = "enrol", "others"


def sound_sensors(study: Study, person: str) -> dict[str, str]:
    """The kind of each voice or footsteps sensor for which the person has a folder."""
    sensors = study.params.sensors.items()
    return {
        name: sensor.kind for name, sensor in sensors if sensor.kind in KINDS and (study.raw / person / name).is_dir()
    }


def role(file: str) -> str:
    """``ENROL`` or ``OTHERS`` for a file below that folder of its sensor, and ``""`` for one to be screened."""
    folder = file.split("/")[2].lower()
    return folder if folder in (ENROL, OTHERS) else ""


def family(study: Study, sensor: str) -> str:
    """The name of a sensor's verifiers: its kind, with the sensor's name where the study has several of that kind."""
    kind = study.params.sensors[sensor].kind
    if sensor == kind or [other.kind for other in study.params.sensors.values()].count(kind) == 1:
        return kind
    return f"{kind}-{sensor if re.fullmatch(r'[a-z0-9_]+', sensor) else digest(sensor)[:6]}"


def pack(values: np.ndarray) -> bytes:
    """An array of any shape, as one cell of a table."""
    packed = io.BytesIO()
    np.save(packed, values, allow_pickle=False)
    return packed.getvalue()


def unpack(cell: bytes) -> np.ndarray:
    return np.load(io.BytesIO(cell), allow_pickle=False)
