"""The European Data Format and EDF+ (Kemp et al. 1992, Kemp and Olivan 2003), read record by record."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import IO

import numpy as np

from daywell.core.catalogue import BUILT_IN
from daywell.core.clock import SECOND
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS
from daywell.core.recording import Recording
from daywell.core.units import unit_named
from daywell.ingest.readers import limits
from daywell.ingest.readers.clocks import device_offset
from daywell.ingest.readers.files import File, blocks
from daywell.ingest.readers.minutes import Minutes
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.ingest.readers.tables.names import Name
from daywell.ingest.readers.times import start_from_name, wall_time

_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_LEADS = re.compile(r"(ml|lead)?(i{1,3})|av[rlf]|v[1-6]")
_NO_RATE = re.compile(r"(?i)wave|amp|transit|stat|qual|b-b|var")
_ANNOTATIONS = "EDF Annotations"
_UNDATED = wall_time(datetime(1985, 1, 2))


@dataclass(frozen=True)
class _Signal:
    label: str
    unit: str
    gain: float
    zero: float
    places: slice
    """Its samples within a record."""

    @property
    def count(self) -> int:
        return self.places.stop - self.places.start

    def values(self, records: np.ndarray, scale: float = 1) -> np.ndarray:
        with np.errstate(over="ignore"):
            return ((records[:, self.places].ravel() * self.gain + self.zero) * scale).astype(np.float32)


def recognises(file: File) -> bool:
    return file.head[:8] == b"0       " and bool(re.match(rb"[ \d]\d\D[ \d]\d\D", file.head[168:]))


def read(file: File, options: ReadOptions, notes: Notes) -> Iterator[Recording]:
    notes.format = "edf"
    with file.open() as stream:
        head = stream.read(256)
        try:
            wall, stated_records, record_s = _start(head), int(head[236:244]), float(head[244:252])
            signals = _signals(stream, int(head[252:256]))
            if not 1e-4 <= record_s <= 86_400:
                raise ValueError
        except (ValueError, ZeroDivisionError):
            raise UnreadableFileError("its EDF header is damaged or lists no signals. Export it again.") from None
        start = start_from_name(file.base_name, options.clock_zone) if wall < _UNDATED else None
        if start is None:
            start = wall - device_offset(wall, options, notes)
            if wall < _UNDATED:
                notes.warn("its date was removed. To give it one, name it as in 2026-03-01T08-00-00.edf")
        chosen, minutes = _choose(signals, options, notes), Minutes()
        size, done = 2 * signals[-1].places.stop, 0
        if size > limits.IN_MEMORY_BYTES // 4:
            raise limits.exceeded("the size of its records", f"{limits.IN_MEMORY_BYTES >> 22} MB")
        for block in blocks(stream, size * max(1, (2 << 20) // size)):
            records = np.frombuffer(block, "<i2", len(block) // size * size // 2).reshape(-1, size // 2)
            if len(block) % size:
                notes.repair("the file is cut off in the middle of a record, which is dropped")
            onsets = _onsets(records, signals, done, record_s)
            for kind, channels in chosen.items():
                for group in [{name: signal} for name, signal in channels.items()] if kind == "epochs" else [channels]:
                    chunk = _recording(kind, group, records, start, onsets, record_s, options)
                    if kind == "epochs":
                        minutes.add(
                            chunk.time, **{name: np.where(v > 0, v, np.nan) for name, v in chunk.channels.items()}
                        )
                    else:
                        yield chunk
            done += len(records)
    if done < stated_records:
        notes.repair(f"the file is cut off after {done:,} of its {stated_records:,} records")
    yield from minutes.means()


def _start(head: bytes) -> int:
    day, month, year, hour, minute, second = (int(head[place : place + 2]) for place in (168, 171, 174, 176, 179, 182))
    return wall_time(datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second))


def _signals(stream: IO[bytes], count: int) -> list[_Signal]:
    if count < 1:
        raise ValueError
    fields = [[stream.read(width).decode("latin-1").strip(" \0") for _ in range(count)] for width in _FIELD_BYTES]
    signals, first = [], 0
    for label, _, unit, *ranges, _, samples, _ in zip(*fields, strict=True):
        low, high, digital_low, digital_high = (float(number.replace(",", ".")) for number in ranges)
        gain = (high - low) / (digital_high - digital_low)
        if int(samples) < 1 or not abs(gain) + abs(low) + abs(digital_low) < 1e30:
            raise ValueError
        signals.append(_Signal(label, unit, gain, low - digital_low * gain, slice(first, first + int(samples))))
        first += int(samples)
    return signals


def _kind_of(signal: _Signal) -> str | None:
    """Labels are cut to 16 letters, so the unit often says more."""
    name, unit = Name(signal.label), unit_named(signal.unit)
    for kind, word in (("gyroscope", "gyr"), ("accelerometer", "acc")):
        if unit in KINDS[kind].scales or word in name.plain:
            return kind
    vital = _vital_sign(signal.label)
    return name.waveform or ("ecg" if _LEADS.fullmatch(name.plain) else "epochs" if vital else None)


def _vital_sign(label: str) -> str:
    """In EDF+ a label is a type and then a specification, as in ``SaO2 finger``. Nothing if it is no vital sign."""
    kind, specification = re.split(r"[ _-]|$", label, maxsplit=1)
    names = [Name(label).measure, "" if _NO_RATE.search(specification) else Name(kind).measure]
    return next((name for name in names if BUILT_IN.describe(name).vital), "")


def _choose(signals: list[_Signal], options: ReadOptions, notes: Notes) -> dict[str, dict[str, _Signal]]:
    """The first signal of each kind, or its first three for axes. ``columns`` can name others."""
    signals = [signal for signal in signals if signal.label != _ANNOTATIONS]
    chosen: dict[str, dict[str, _Signal]] = {}
    for kind in ("accelerometer", "gyroscope", "ecg", "ppg"):
        names = KINDS[kind].channels + KINDS[kind].optional
        found = [signal for signal in signals if _kind_of(signal) == kind]
        if kind == options.kind:
            renames = {theirs.lower(): ours for theirs, ours in options.columns.items()}
            named = {renames.get(signal.label.lower()): signal for signal in reversed(signals)}
            unlabelled = signals if len(signals) == len(names) and not any(map(_kind_of, signals)) else []
            found = [named[name] for name in names if name in named] or found or unlabelled
        taken = [signal for signal in found if signal.count == found[0].count][: len(names)]
        axes = [(Name(signal.label).axis or ("", "", ""))[2] for signal in taken]
        if sorted(axes) == list(names) and not options.columns:
            taken = [taken[axes.index(name)] for name in names]
        if len(taken) >= len(KINDS[kind].channels):
            chosen[kind] = dict(zip(names, taken, strict=False))
            notes.warn(f"the {kind} is read from {', '.join(signal.label for signal in taken)}")
    if slow := {_vital_sign(each.label): each for each in reversed(signals) if _kind_of(each) == "epochs"}:
        chosen["epochs"] = slow
    if not chosen or (options.kind in ("accelerometer", "gyroscope", "ecg", "ppg") and options.kind not in chosen):
        labels = " ".join(", ".join(signal.label for signal in signals).split())[:200]
        raise UnreadableFileError(
            f"none of its signals ({labels}) is known as {options.kind or 'one that daywell reads'}. Map their labels "
            f"in {options.setting('columns')} in params.yaml."
        )
    read = {signal.label for channels in chosen.values() for signal in channels.values()}
    if others := " ".join(", ".join(signal.label for signal in signals if signal.label not in read).split())[:200]:
        notes.caution(f"these signals are not read: {others}")
    return chosen


def _onsets(records: np.ndarray, signals: list[_Signal], done: int, record_s: float) -> np.ndarray:
    """Seconds from the start. In EDF+ each record states its own, and there may be gaps."""
    onsets = (done + np.arange(len(records))) * record_s
    if keeper := next((signal for signal in signals if signal.label == _ANNOTATIONS), None):
        for number, record in enumerate(records[:, keeper.places][:, :20]):
            if found := re.match(rb"([-+]\d{1,9}(?:\.\d+)?)\x14", record.tobytes()):
                onsets[number] = float(found[1])
    return onsets


def _recording(
    kind: str,
    channels: dict[str, _Signal],
    records: np.ndarray,
    start: int,
    onsets: np.ndarray,
    record_s: float,
    options: ReadOptions,
) -> Recording:
    count, scales = next(iter(channels.values())).count, KINDS[kind].scales
    elapsed = np.minimum(onsets[:, None] + np.arange(count) * (record_s / count), 1e9).ravel()
    declared = scales.get(options.unit or "", 1.0)
    values = {
        name: each.values(records, scales.get(unit_named(each.unit) or "", declared)) for name, each in channels.items()
    }
    return Recording(kind, start + np.rint(elapsed * SECOND).astype(np.int64), values)
