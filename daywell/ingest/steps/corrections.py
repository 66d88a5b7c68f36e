"""Calibration and the alignment of clocks, worked out from a person's clean recordings."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np

from daywell.core.clock import MINUTE, SECOND, day_bounds, local_day
from daywell.core.kinds import KINDS, LABELS, MOTION, SYNC
from daywell.core.recording import Recording, concatenate
from daywell.core.signals.calibration import Calibration, fit_calibration, still_points
from daywell.core.signals.merging import merge
from daywell.core.signals.shake import REACH, find_shake
from daywell.ingest.steps.sources import (
    CORRECTIONS_FILE,
    Clean,
    CleanFiles,
)
from daywell.steps.declaring import Once, step
from daywell.steps.reads import (
    whole,
)
from daywell.storage.clean import WHOLE, Source, load_piece
from daywell.storage.corrections import FILE, Corrections, Shift, load_still_points

_CALIBRATION_DAYS = (14, 1)
"""The days that a fit looks back on. The second is tried if the first fails, as when a device was swapped."""


@step(
    version=1,
    parts=Once("corrections", CleanFiles(*MOTION)),
    reads={"clean": whole(CleanFiles(*MOTION, LABELS))},
    writes=[CORRECTIONS_FILE],
)
def find_corrections(clean: Clean, timezone: str) -> dict[str, str]:
    """Each accelerometer's calibration, and the shift of each file that holds a shake at a sync label."""
    folder, sources = clean
    moving = [source for source in sources if any(stream.kind in MOTION for stream in source.streams.values())]
    labels = [source for source in sources if LABELS in source.streams]
    corrections = Corrections(
        calibrations=calibrations(moving, lambda source: load_still_points(folder / source.key), timezone)
    )
    rows = [load_piece(folder / source.key, LABELS, WHOLE, LABELS) for source in labels]
    markers = sorted({int(time) for each in rows for time in each.time[each.channels["activity"] == SYNC]})
    if markers:
        _align(folder, moving, markers, timezone, corrections)
    return {FILE: corrections.model_dump_json()}


def calibrations(
    sources: list[Source], points_of: Callable[[Source], np.ndarray], timezone: str
) -> dict[str, dict[str, Calibration]]:
    """One fit for each device and day, from that day and those before it: later data never changes a day."""
    devices: dict[tuple[str, str], list[Source]] = defaultdict(list)
    for source in sources:
        devices[source.sensor, source.device].append(source)
    found: dict[str, dict[str, Calibration]] = defaultdict(dict)
    for own in devices.values():
        points = np.unique(np.concatenate(list(map(points_of, own))), axis=0)
        fits: dict[str, Calibration | None] = {}
        for source in own if len(points) else ():
            for day in (day for each in source.streams.values() if each.kind == "accelerometer" for day in each.pieces):
                if day not in fits:
                    end = day_bounds(date.fromisoformat(day), timezone)[1] // SECOND
                    spans = (np.searchsorted(points[:, 0], [end - days * 86_400, end]) for days in _CALIBRATION_DAYS)
                    fits[day] = next(filter(None, (fit_calibration(points[a:b, 1:]) for a, b in spans)), None)
                if fit := fits[day]:
                    found[source.key][day] = fit
    return found


def _align(folder: Path, sources: list[Source], markers: list[int], timezone: str, corrections: Corrections) -> None:
    """A file moves by its first shake. The files that continue it without a break move with it."""
    previous: dict[str, tuple[int, int]] = {}
    for source in sorted(sources, key=lambda source: min(stream.start for stream in source.streams.values())):
        name = min(
            (name for name, stream in source.streams.items() if stream.kind in MOTION),
            key=lambda name: source.streams[name].kind,
        )
        stream, shift = source.streams[name], None
        near = [marker for marker in markers if stream.start - REACH < marker < stream.end + REACH]
        for marker in near:
            days = sorted({str(local_day(marker + side, timezone)) for side in (-REACH, REACH)} & set(stream.pieces))
            pieces = [merge([load_piece(folder / source.key, name, day, stream.kind)]) for day in days]
            onset = find_shake(concatenate(pieces), marker) if pieces else None
            if onset is not None and min(markers, key=lambda other: abs(other - onset)) == marker:
                shift = marker - onset
                break
        end, before = previous.get(source.sensor, (0, 0))
        if shift is None and abs(stream.start - end) < MINUTE:
            shift = before
        if shift is not None:
            previous[source.sensor] = stream.end, shift
            corrections.shifts[source.key] = _shift(folder, source, shift, timezone)
            corrections.notes[source.key] = f"its clock is moved by {shift / SECOND:+.2f} s to meet the sync label"
        elif near:
            corrections.notes[source.key] = "no shake was found near the sync label, so its clock is left as it is"


def _shift(folder: Path, source: Source, shift: int, timezone: str) -> Shift:
    days: dict[str, dict[str, list[str]]] = {}
    for name, stream in source.streams.items():
        for piece in stream.pieces if KINDS[stream.kind].storage == "days" else ():
            time = load_piece(folder / source.key, name, piece, stream.kind).time
            first, last = (local_day(instant + shift, timezone).toordinal() for instant in (time.min(), time.max()))
            for day in range(first, last + 1):
                days.setdefault(name, {}).setdefault(str(date.fromordinal(day)), []).append(piece)
    return Shift(nanoseconds=shift, days=days)


def still_rows(chunk: Recording) -> np.ndarray:
    """The second since 1970, x, y and z of each moment at which an accelerometer with three axes lay still."""
    if chunk.kind != "accelerometer" or len(chunk.channels) != 3:
        return np.empty((0, 4))
    start, mean = still_points(chunk)
    return np.column_stack([start // SECOND, mean])


def calibration_points(still: list[np.ndarray]) -> np.ndarray:
    """The first still point of each posture in each ten minutes, so that a night in one posture weighs little."""
    points = np.concatenate(still)
    cells = np.column_stack([points[:, 0] // 600, np.rint(points[:, 1:] * 10)])
    firsts = {tuple(cell): place for place, cell in reversed(list(enumerate(cells.tolist())))}
    return points[sorted(firsts.values())]
