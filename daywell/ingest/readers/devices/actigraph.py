"""ActiGraph ``.gt3x``, as published: a zip with ``info.txt`` and ``log.bin``, or the older ``activity.bin``."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from daywell.core.clock import HOUR, MINUTE, SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.recording import Recording
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.devices.blocks import steady_times
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.request import Notes, ReadOptions

_RECORD = struct.Struct("<BBIH")
_SEPARATOR = 0x1E
_PACKED, _EVENT, _PLAIN, _UNCALIBRATED = 0, 3, 26, 27
_SLEEP = b"\x08"
_TICKS_AT_1970 = 621_355_968 * 10**9
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}
_LONGEST_SLEEP_S = 7 * 86_400
_CHUNK_SECONDS = 2000


@dataclass(frozen=True)
class _Device:
    rate_hz: int
    counts_per_g: float
    offset: int

    def recording(self, time: np.ndarray, counts: np.ndarray, *, packed: bool) -> Recording:
        """The description of packed samples has them rounded to a milli-g, with halves away from zero."""
        axes = counts.T.astype(np.float32, order="C")
        if packed:
            axes = np.trunc(axes * 1000 / self.counts_per_g + np.copysign(0.5, axes)) / 1000
        else:
            axes /= self.counts_per_g
        return Recording("accelerometer", time - self.offset, dict(zip("xyz", axes, strict=True)))


def recognises(members: dict[str, File]) -> bool:
    return "info.txt" in members and ("log.bin" in members or "activity.bin" in members)


def read(members: dict[str, File], options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "actigraph_gt3x"
    info = dict(re.findall(r"^([^:\n]+): *(.*?) *$", members["info.txt"].head_text, re.MULTILINE))
    notes.device = info.get("Serial Number", "")
    try:
        rate, start = int(info["Sample Rate"]), (int(info["Start Date"]) - _TICKS_AT_1970) * 100
        scale = float(info.get("Acceleration Scale", "").replace(",", ".") or _COUNTS_PER_G[notes.device[:3]])
        if not (0 < rate <= 1024 and 1 <= scale < 1e6 and 0 <= start < 7e18):
            raise ValueError
    except (KeyError, ValueError):
        raise UnreadableFileError(
            "its info.txt lacks the rate, start or scale. Export it as CSV in ActiLife."
        ) from None
    zone = re.match(r"(-?)\+?(\d\d):(\d\d)", info.get("TimeZone", ""))
    stated = (int(zone[2]) * HOUR + int(zone[3]) * MINUTE) * (-1 if zone[1] else 1) if zone else None
    device = _Device(rate, scale, device_offset(start, options, notes, stated=stated))
    if "log.bin" in members:
        yield from _read_log(members["log.bin"], device, notes)
        return
    with members["activity.bin"].open() as stream:
        first = 0
        for block in blocks(stream, 9 << 17):
            counts = _unpack(np.frombuffer(block, np.uint8)[None])[0]
            if len(block) % 9 not in (0, 5):
                notes.repair("the file is cut off in the middle of a sample, which is dropped")
            yield device.recording(steady_times(start, first, len(counts), rate), counts, packed=True)
            first += len(counts)


def _unpack(rows: np.ndarray) -> np.ndarray:
    """Each row of bytes holds signed values of twelve bits, in the order y, x, z."""
    count = rows.shape[1] * 2 // 9
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 3))).astype(np.int16)
    a, b, c = padded[:, 0::3], padded[:, 1::3], padded[:, 2::3]
    values = np.stack([(a << 8 | b) >> 4, (b << 12 | c << 4) >> 4], axis=2).reshape(len(rows), -1)
    return values[:, : count * 3].reshape(len(rows), count, 3)[:, :, [1, 0, 2]]


def _read_log(file: File, device: _Device, notes: Notes) -> Iterator[Recording]:
    """In idle sleep the device stores nothing. As in ActiLife, its last sample stands for that time."""
    seconds: list[int] = []
    payloads: list[bytes] = []
    last: tuple[int, np.ndarray] | None = None
    asleep, packed, stamp = False, False, 0

    def flush() -> Iterator[Recording]:
        nonlocal last
        if seconds:
            rows = np.frombuffer(b"".join(payloads), np.uint8).reshape(len(seconds), -1)
            counts = _unpack(rows) if packed else rows.view("<i2").reshape(len(seconds), -1, 3)
            yield device.recording(
                _times(np.array(seconds), counts.shape[1], device), counts.reshape(-1, 3), packed=packed
            )
            last = seconds[-1], counts[-1, -1]
            seconds.clear()
            payloads.clear()

    def sleep_until(end: int) -> Iterator[Recording]:
        yield from flush()
        if last is not None and 1 < end - last[0] <= _LONGEST_SLEEP_S:
            notes.warn("idle sleep is filled with the last sample before it, as ActiLife does")
            for first in range(last[0] + 1, end, _CHUNK_SECONDS):
                time = _times(np.arange(first, min(first + _CHUNK_SECONDS, end)), device.rate_hz, device)
                yield device.recording(time, np.broadcast_to(last[1], (len(time), 3)), packed=packed)

    for kind, stamp, payload in _records(file, notes):
        if kind == _UNCALIBRATED:
            raise UnreadableFileError(
                "it is from a CentrePoint Insight Watch, whose samples (record type 27) need its calibration.json and "
                "are not read. Export it as CSV in CentrePoint or ActiLife."
            )
        if kind == _EVENT and payload == _SLEEP:
            asleep = True
        elif kind in (_PACKED, _PLAIN):
            if asleep:
                yield from sleep_until(stamp)
                asleep = False
            if payloads and (
                len(seconds) >= _CHUNK_SECONDS or len(payload) != len(payloads[0]) or packed != (kind == _PACKED)
            ):
                yield from flush()
            packed = kind == _PACKED
            if len(payload) < 5:  # It was plugged in, and measured nothing.
                last = None
            elif len(payload) <= device.rate_hz * 6 and (packed or len(payload) % 6 == 0):
                seconds.append(stamp)
                payloads.append(payload)
            else:
                notes.tally("dropped {} records whose length does not fit the rate", 1)
    yield from sleep_until(stamp) if asleep else flush()


def _times(seconds: np.ndarray, count: int, device: _Device) -> np.ndarray:
    return (seconds[:, None] * SECOND + steady_times(0, 0, count, device.rate_hz)).ravel()


def _records(file: File, notes: Notes) -> Iterator[tuple[int, int, bytes]]:
    """The type, second and payload of each record whose checksum holds. After damage, the next such is sought."""
    rest, lost = b"", False
    with file.open() as stream:
        while True:
            more = stream.read(1 << 20)
            block, place = rest + more, 0
            parity = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(block, np.uint8)).tobytes()
            safe = len(block) - (1 << 17 if more else _RECORD.size)
            while place < safe:
                separator, kind, stamp, size = _RECORD.unpack_from(block, place)
                end = place + _RECORD.size + size + 1
                whole = separator == _SEPARATOR and end <= len(block) and parity[end] ^ parity[place] == 0xFF
                # One byte in 256 passes by chance, so a record found after damage must also lead to another.
                if whole and (not lost or end == len(block) or (block[end] == _SEPARATOR and size <= 6144)):
                    yield kind, stamp, block[place + _RECORD.size : end - 1]
                    place, lost = end, False
                    continue
                if separator and not lost:
                    notes.tally("dropped {} damaged or cut-off records, which fail their checksum", 1)
                    lost = True
                found = block.find(_SEPARATOR, place + 1)
                place = found if found > 0 else len(block)
            rest = block[place:]
            if not more:
                break
    if rest.strip(b"\0") and not lost:
        notes.repair("the file is cut off in the middle of a record, which is dropped")
