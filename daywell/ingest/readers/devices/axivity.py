"""Axivity AX3 and AX6 ``.cwa``, as Open Movement describes it: a header, then sectors of 512 bytes."""

import struct
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import IO

import numpy as np

from daywell.core.clock import SECOND
from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.devices.blocks import sample_times
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions

_HEADER_BYTES = 1024
SECTOR = np.dtype(
    [
        ("mark", "S2"),
        ("length", "<u2"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("light_and_scales", "<u2"),
        ("temperature", "<u2"),
        ("events", "u1"),
        ("battery", "u1"),
        ("rate", "u1"),
        ("packing", "u1"),
        ("stamped_sample", "<i2"),
        ("count", "<u2"),
        ("samples", "<i2", 240),
        ("checksum", "<u2"),
    ]
)
_PACKED = 0x30
_CAPACITY = {_PACKED: 120, 0x32: 80, 0x62: 40, 0x92: 26}
"""Samples in a sector, by its ``packing``: the number of axes, and the bytes for each."""


def recognises(file: File) -> bool:
    return file.head[:4] == b"MD\xfc\x03"


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "axivity_cwa"
    minutes, offset = Minutes(), None
    with file.open() as stream:
        header = stream.read(_HEADER_BYTES).ljust(_HEADER_BYTES, b"\0")
        notes.device = header[5:7].hex() + header[11:13].hex()
        for sectors, following in pairwise(chain(_good_sectors(stream, notes), [None])):
            assert sectors is not None
            starts = _starts(sectors)
            if offset is None:
                set_at = int(_wall_times(np.array(struct.unpack_from("<I", header, 37)))[0])
                offset = device_offset(int(starts[0]), options, notes, set_at=set_at)
            after = None if following is None else int(_starts(following[:1])[0]) - offset
            time = sample_times(starts - offset, sectors["count"].astype(np.int64), _rates(sectors), after)
            for kind, axes in _signals(sectors).items():
                yield Recording(kind, time, dict(zip("xyz", axes, strict=True)))
            celsius = (sectors["temperature"] & 0x3FF) * (75 / 256) - 50
            minutes.add(starts - offset, temperature=celsius, light=sectors["light_and_scales"] & 0x3FF)
    yield from minutes.means()


def _good_sectors(stream: IO[bytes], notes: Notes) -> Iterator[np.ndarray]:
    """Batches of sectors, all of one packing."""
    for block in blocks(stream, 2048 * SECTOR.itemsize):
        whole, rest = divmod(len(block), SECTOR.itemsize)
        if rest:
            notes.repair("the file is cut off in the middle of a block, which is dropped")
        sectors, words = np.frombuffer(block, SECTOR, whole), np.frombuffer(block, "<u2", whole * 256).reshape(-1, 256)
        capacity = np.select([sectors["packing"] == code for code in _CAPACITY], list(_CAPACITY.values()))
        good = (sectors["mark"] == b"AX") & (words.sum(axis=1, dtype=np.uint16) == 0) & (sectors["count"] <= capacity)
        if not good.all():
            unused = (words == 0xFFFF).all(axis=1)
            notes.tally("dropped {} damaged blocks, which fail their checksum", np.sum(~good & ~unused))
        good &= sectors["count"] > 0
        sectors = sectors if good.all() else sectors[good]
        yield from filter(len, np.split(sectors, np.flatnonzero(np.diff(sectors["packing"])) + 1))


def _rates(sectors: np.ndarray) -> np.ndarray:
    return 3200 / 2.0 ** (15 - (sectors["rate"] & 15))


def _starts(sectors: np.ndarray) -> np.ndarray:
    """The stamp belongs to one of the samples. For old software's sake, that sample's number hides the fraction."""
    rate = _rates(sectors)
    fraction = np.where(sectors["fraction"] >> 15, (sectors["fraction"] & 0x7FFF) / 32768, 0)
    sample = sectors["stamped_sample"] + np.floor(fraction * rate)
    return _wall_times(sectors["stamp"]) + np.rint((fraction - sample / rate) * SECOND).astype(np.int64)


def _wall_times(stamps: np.ndarray) -> np.ndarray:
    """From the bits ``YYYYYYMM MMDDDDDh hhhhmmmm mmssssss``."""
    bits = stamps.astype(np.int64)
    months = ((bits >> 26) + 30) * 12 + (bits >> 22 & 15) - 1
    days = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + (bits >> 17 & 31) - 1
    return (((days * 24 + (bits >> 12 & 31)) * 60 + (bits >> 6 & 63)) * 60 + (bits & 63)) * SECOND


def _signals(sectors: np.ndarray) -> dict[str, list[np.ndarray]]:
    packing = int(sectors["packing"][0])
    capacity, samples = _CAPACITY[packing], np.ascontiguousarray(sectors["samples"])
    filled = np.arange(capacity) < sectors["count"][:, None] if sectors["count"].min() < capacity else None

    def flat(values: np.ndarray, scale: np.ndarray) -> np.ndarray:
        scaled = np.multiply(values, scale.astype(np.float32).reshape(-1, 1), dtype=np.float32)
        return scaled.ravel() if filled is None else scaled[filled]

    if packing == _PACKED:  # Three signed values of ten bits, and an exponent of two.
        words = samples.view("<i4")
        exponent = words >> 30 & 3
        return {"accelerometer": [flat(words << up >> 22 << exponent, np.array(1 / 256)) for up in (22, 12, 2)]}
    count, scales = packing >> 4, sectors["light_and_scales"].astype(int)
    axes = samples[:, : capacity * count].reshape(-1, capacity, count).transpose(2, 0, 1)
    g = 2.0 ** -(8 + (scales >> 13))
    if count == 3:
        return {"accelerometer": [flat(axis, g) for axis in axes]}
    code = scales >> 10 & 7
    turn = np.radians(np.where(code, 8000 / 2.0**code, 2000) / 32768)
    return {
        "accelerometer": [flat(axis, g) for axis in axes[3:6]],
        "gyroscope": [flat(axis, turn) for axis in axes[:3]],
    }
