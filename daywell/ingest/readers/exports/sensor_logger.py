"""Sensor Logger: a CSV for each sensor, named after it, with nanoseconds since 1970."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from daywell.core.recording import Recording, concatenate
from daywell.ingest.readers.exports.layout import plain
from daywell.ingest.readers.files import File
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.reading import read_table
from daywell.ingest.readers.tables.text import text_table

_TOTAL, _GRAVITY, METADATA = "TotalAcceleration.csv", "Gravity.csv", "Metadata.csv"
_PHONE = ("Accelerometer.csv", _TOTAL, "Gyroscope.csv")
_WATCH, _APPLE_WATCH = "Watch", "WristMotion.csv"
"""Wear OS has the phone's files again, with this before their names."""
_OTHER_AXES = re.compile("uncalibrated|gravity|magnet|orientation")


def companions(name: str) -> list[str]:
    if "wristmotion" in name.lower():
        return [*_PHONE, METADATA]
    if name.startswith(_WATCH):
        return [_WATCH + _TOTAL, _WATCH + _GRAVITY, _APPLE_WATCH, *_PHONE, METADATA]
    return [_TOTAL, _GRAVITY, METADATA] if "accelerometer" in name.lower() else []


def recognises(file: File) -> bool:
    if file.base_name in ("Metadata.csv", "Annotation.csv"):
        return "recordingtime" in _header(file) or not file.head.strip()
    return {"time", "secondselapsed"} <= _header(file)


def _header(file: File) -> set[str]:
    """A spreadsheet may have given it other separators, and a title."""
    lines = file.head_text[:2000].split("\n")[:8]
    return set(map(plain, re.split("[,;\t]", next((line for line in lines if "elapsed" in line.lower()), lines[0]))))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """``Accelerometer.csv`` is without gravity. Android's total stands in for it; on iOS, gravity is added back."""
    notes.format, name = "sensor_logger", file.base_name.lower()
    device = _WATCH if file.base_name.startswith(_WATCH) else ""
    if name == "watchaccelerometeruncalibrated.csv" and not _any_filled(file, _APPLE_WATCH, _WATCH + _TOTAL, *_PHONE):
        yield from _upright(_read(file, replace(options, kind="accelerometer"), notes), file, notes)
        return
    if _OTHER_AXES.search(name) or name == "metadata.csv" or "\n" not in file.head_text.strip():
        return
    without_gravity = "accelerometer" in name
    if "heartrate" in name:
        minutes = Minutes()
        for chunk in _read(file, replace(options, kind="epochs", columns={"bpm": "heart_rate"}), notes):
            minutes.add(chunk.time, **{name: each for name, each in chunk.channels.items() if name == "heart_rate"})
        yield from minutes.means()
    elif "wifi" in name:
        yield from _read(file, replace(options, kind="wifi"), notes)
    elif (device or "wristmotion" in name) and re.search("motion|acc|gyro", name) and _any_filled(file, *_PHONE):
        notes.repair(f"left out {file.base_name}: the phone's motion is read. Give the watch a sensor of its own")
    elif "wristmotion" in name:
        yield from _read_watch(file, options, notes)
    elif not {"x", "y", "z"} <= _header(file):
        return
    elif "gyro" in name or (options.kind == "gyroscope" and "acc" not in name):
        yield from _read(file, replace(options, kind="gyroscope", unit="rad/s"), notes)
    elif not (without_gravity and _any_filled(file, device + _TOTAL)):
        own = replace(
            options,
            kind="accelerometer",
            unit=options.unit if options.kind == "accelerometer" and options.unit else "m/s2",
        )
        if without_gravity and (gravity := file.sibling(device + _GRAVITY)):
            notes.warn(f"gravity is added back from {gravity.base_name}")
            yield from _upright(_sum(_read(file, own, notes), _read(gravity, own, Notes())), file, notes)
        else:
            yield from _upright(_read(file, own, notes), file, notes)


def _any_filled(file: File, *siblings: str) -> bool:
    return any((sibling := file.sibling(name)) and "\n" in sibling.head_text.strip() for name in siblings)


def _read_watch(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    """Gravity has columns of its own, and its size shows whether they are in g or in m/s²."""
    table = text_table(file, notes)

    def axes(prefix: str, kind: str, unit: str, own: Notes) -> Iterator[Recording]:
        names = {"time": "time"} | {prefix + axis: axis for axis in "xyz"}
        chosen = replace(table, header=[names.get(plain(name), "") for name in table.header])
        return filter(None, read_table(chosen, file.name, replace(options, kind=kind, unit=unit, columns={}), own))

    first = next(axes("gravity", "accelerometer", "g", Notes()), None)
    unit = "m/s2" if first and np.nanmedian(np.linalg.norm(first.matrix(), axis=0)) > 3 else "g"
    total = _sum(axes("acceleration", "accelerometer", unit, notes), axes("gravity", "accelerometer", unit, Notes()))
    yield from _upright(total, file, notes)
    yield from axes("rotationrate", "gyroscope", "rad/s", Notes())


def _upright(chunks: Iterator[Recording], file: File, notes: Notes) -> Iterator[Recording]:
    """iOS gives acceleration the opposite sign, unless "Standardise Units & Frames" was on."""
    metadata = file.sibling(METADATA)
    lines = metadata.head_text.lower().splitlines()[:2] if metadata else []
    settings = dict(zip(*csv.reader(lines), strict=False)) if len(list(csv.reader(lines))) == 2 else {}
    negated = settings.get("platform") == "ios" and settings.get("standardisation") != "true"
    if negated:
        notes.warn("iOS gives acceleration the opposite sign, so all three axes are negated")
    elif not settings and not file.base_name.endswith(_TOTAL):
        notes.caution(f"without its {METADATA}, the sign of acceleration is unknown: iOS negates all three axes")
    for chunk in chunks:
        yield replace(chunk, channels={name: -values for name, values in chunk.channels.items()}) if negated else chunk


def _read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    return filter(None, read_table(text_table(file, notes), file.name, options, notes))


def _sum(motion: Iterator[Recording], gravity: Iterator[Recording]) -> Iterator[Recording]:
    known = next(gravity, None)
    for chunk in motion:
        while known and known.time[-1] < chunk.time[-1] and (more := next(gravity, None)):
            known = concatenate([known[max(0, int(np.searchsorted(known.time, chunk.time[0])) - 1) :], more])
        if known and known.channels.keys() == chunk.channels.keys():
            at, times = chunk.time - chunk.time[0], known.time - chunk.time[0]
            added = {name: np.interp(at, times, known.channels[name]).astype(np.float32) for name in chunk.channels}
            chunk = replace(chunk, channels={name: each + added[name] for name, each in chunk.channels.items()})
        yield chunk
