"""Recordings, sent as the devices that made them would have sent them."""

import heapq
import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from daywell.client.client import Client
from daywell.core.clock import SECOND
from daywell.core.errors import DaywellError, UnreadableFileError, UsageError, suggestion
from daywell.core.kinds import KINDS
from daywell.core.recording import Recording, concatenate
from daywell.ingest import readers
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.live.batches import STREAMED_KINDS
from daywell.params.sensors import SensorParams

BATCH_S = 4

_BATCH = BATCH_S * SECOND
_LONGEST_PAUSE_S = 60


def sensors_of(files: Sequence[Path], named: Sequence[str], sensors: Mapping[str, Any]) -> list[str]:
    """Each file's sensor: as named, else as its folder is called, else the study's only one or only accelerometer."""
    if len(named) not in (0, 1, len(files)):
        raise UsageError(f"There are {len(files)} files. Give --sensor once, or once for each.")
    accelerometers = [name for name, sensor in sensors.items() if sensor["kind"] == "accelerometer"]
    only = next((names[0] for names in (list(sensors), accelerometers) if len(names) == 1), None)
    found = []
    for place, path in enumerate(files):
        folders = (folder.name for folder in path.resolve().parents[:2] if folder.name in sensors)
        if (name := named[place % len(named)] if named else next(folders, only)) is None:
            raise UsageError(f"{path}: which sensor is this? Give --sensor, one of: {', '.join(sensors)}.")
        if name not in sensors:
            raise UsageError(f"The study has no sensor named {name}. {suggestion(name, sensors)}")
        if sensors[name]["kind"] not in STREAMED_KINDS:
            raise UsageError(f"{path}: {sensors[name]['kind']} files are not streamed. Copy it into data/raw instead.")
        found.append(name)
    return found


def replay(
    client: Client, files: Sequence[tuple[Path, str]], *, speed: float = 1, now: bool = False, follow: bool = True
) -> tuple[int, int]:
    """Send files, each with its sensor's name, side by side in batches. Counts the rows sent and the rows read.

    A ``speed`` of 0 is as fast as the service takes them. ``now`` moves the first row to the present. With
    ``follow``, rows are left out wherever the sampling policy has their sensor off. It stops at a refusal.
    """
    account, sent, read = client.account(), 0, 0
    shift, previous, due = None if now else 0, None, time.monotonic()
    pieces = heapq.merge(*(_pieces(path, sensor, account) for path, sensor in files), key=lambda piece: piece[0])
    for number, together in groupby(pieces, key=lambda piece: piece[0]):
        if shift is None:
            shift = (time.time_ns() // _BATCH - number) * _BATCH
        parts: dict[str, list[Recording]] = {}
        for _, sensor, piece in together:
            parts.setdefault(sensor, []).append(piece)
        if speed and previous is not None:
            pause = abs(number - previous) * BATCH_S
            due += (pause if now else min(pause, _LONGEST_PAUSE_S)) / speed
            time.sleep(max(0.0, due - time.monotonic()))
        streams, units, previous = {}, {}, number
        for sensor, rows in zip(parts, map(concatenate, parts.values()), strict=True):
            kept = rows[client.wanted(sensor, (rows.time + shift) / SECOND)] if follow else rows
            read, sent = read + len(rows), sent + len(kept)
            if len(kept):
                streams[sensor], units[sensor] = _columns(kept, shift), KINDS[kept.kind].unit
        if streams:
            client.send(streams, units=units)
        if client.refused:
            break
    return sent, read


def _pieces(path: Path, sensor: str, account: Mapping[str, Any]) -> Iterator[tuple[int, str, Recording]]:
    """A file's rows, cut where batches end, each piece with the number of its batch."""
    options = ReadOptions.for_sensor(sensor, SensorParams(**account["sensors"][sensor]), account["timezone"])
    try:
        for chunk in readers.read(path, options, Notes()):
            if chunk.kind == options.kind and len(chunk):
                chunk = chunk[np.argsort(chunk.time, kind="stable")]
                numbers, firsts = np.unique(chunk.time // _BATCH, return_index=True)
                for number, first, after in zip(numbers.tolist(), firsts, [*firsts[1:], len(chunk)], strict=True):
                    yield number, sensor, chunk[first:after]
    except UnreadableFileError as error:
        raise DaywellError(f"{path}: {error}") from None


def _columns(rows: Recording, shift: int) -> dict[str, np.ndarray]:
    return {
        name: (values + shift) // 1000 / 1e6 if values.dtype == np.int64 else values
        for name, values in {"time": rows.time, **rows.channels}.items()
    }
