"""Empatica EmbracePlus: Avro, through fastavro. Each signal has its start in microseconds and its rate."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from daywell.core.clock import MINUTE
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS
from daywell.core.recording import Recording
from daywell.ingest.readers.devices.blocks import steady_times
from daywell.ingest.readers.files import File
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions

_MOTION_UNITS = {"accelerometer": "g", "gyroscope": "deg/s"}
_SLOW = {"temperature": "skin_temperature", "eda": "eda"}


def recognises(file: File) -> bool:
    return file.head.startswith(b"Obj\x01") and (b"mpatica" in file.head or b"rawData" in file.head)


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    import fastavro
    from fastavro.schema import SchemaParseException

    notes.format = "embraceplus"
    try:
        with file.open() as stream:
            records: list[Any] = list(fastavro.reader(stream))
        chunks = [chunk for record in records for chunk in _signals(record["rawData"])]
    except (
        *(ArithmeticError, AttributeError, EOFError, LookupError, MemoryError, StopIteration, TypeError, ValueError),
        *(SchemaParseException, zlib.error),
    ) as error:
        raise UnreadableFileError("the Avro file is damaged, cut off or no EmbracePlus's. Copy it again.") from error
    notes.device = "".join(str(record.get("deviceSn", "")) for record in records[:1])[:40]
    yield from chunks


def _signals(raw: dict[str, Any]) -> Iterator[Recording]:
    for kind, unit in _MOTION_UNITS.items():
        if (signal := raw.get(kind)) and signal["x"]:
            ranges = signal["imuParams"]
            step = ranges.get("conversionFactor") or (
                (ranges["physicalMax"] - ranges["physicalMin"]) / (ranges["digitalMax"] - ranges["digitalMin"])
            )
            axes = {axis: np.array(signal[axis], np.float32) * (step * KINDS[kind].scales[unit]) for axis in "xyz"}
            yield Recording(kind, _times(signal, "x"), axes)
    found = {name: signal for name in ("bvp", "steps", *_SLOW) if (signal := raw.get(name)) and signal["values"]}
    if signal := found.get("bvp"):
        yield Recording("ppg", _times(signal), {"value": np.array(signal["values"], np.float32)})
    minutes = Minutes()
    for name in sorted(_SLOW.keys() & found.keys()):
        minutes.add(_times(found[name]), **{_SLOW[name]: np.array(found[name]["values"], float)})
    if signal := found.get("steps"):
        starts, places = np.unique(_times(signal) // MINUTE * MINUTE, return_inverse=True)
        minutes.add(starts, steps=np.bincount(places, signal["values"]))
    yield from minutes.means()


def _times(signal: dict[str, Any], channel: str = "values") -> np.ndarray:
    if not (0 < signal["timestampStart"] < 7e15 and 1e-3 < signal["samplingFrequency"] < 1e5):
        raise ValueError
    return steady_times(signal["timestampStart"] * 1000, 0, len(signal[channel]), signal["samplingFrequency"])
