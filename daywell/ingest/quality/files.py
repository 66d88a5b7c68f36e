"""The suite for each kind of file. It reads the row that ``Meter`` measured, and ``sensor``.

A check fails only for a file that is of no use, or would mislead. Lesser faults are cautions, and the file is kept.
"""

from collections.abc import Mapping
from typing import Any

from daywell.core.check import Check
from daywell.core.kinds import KINDS, LABELS
from daywell.ingest.readers.request import Notes

VERSION = 4
"""Raise this when a suite changes: studies then validate their files again."""

Row = Mapping[str, Any]
_SCALES = KINDS["accelerometer"].scales


def _wrong_unit(row: Row) -> str:
    declared = row["unit"] if row["unit"] in _SCALES else "g"
    at_rest = row["size"] / _SCALES[declared]
    likeliest = min(_SCALES, key=lambda unit: abs(at_rest * _SCALES[unit] - 1))
    if not 0.5 < at_rest * _SCALES[likeliest] < 1.5 and at_rest > 20:
        cure = "If these are raw counts, convert them to g."
    elif row["unit_in_header"]:
        cure = f"Correct the header to {likeliest}."
    else:
        cure = f"Set sensors.{row['sensor']}.unit: {likeliest} in params.yaml."
    return f"acceleration at rest is {at_rest:.{2 if at_rest < 100 else 4}g}, but the unit is {declared}. {cure}"


_HAS_ROWS = Check("rows", "it has no rows. Export it again.", low=1)
_HAS_NUMBERS = Check("numeric_channels", "no column holds numbers. Check the export.", low=1)
_SIGNAL = (
    Check(
        "rate_hz",
        "its rate is {rate_hz:.3g} Hz, too slow for a raw signal. If it holds summaries, set "
        "sensors.{sensor}.kind: epochs in params.yaml.",
        low=1.9,
    ),
    Check(
        "rate_hz", "its rate is {rate_hz:,.0f} Hz, which no such sensor has. Check the unit of its times.", high=50_000
    ),
    Check(
        "rows_between_gaps",
        "it has {gaps:,.0f} gaps, with {rows_between_gaps:.1f} samples between them. Check the device's connection.",
        low=3,
    ),
)
_MOVES = Check("stuck", "it is a flat line: no value ever changes. Check the device.", high=0)
_IN_RANGE = Check(
    "clipped_share", "{clipped_share:.0%} of its samples are clipped. Set the device to a wider range.", high=0.5
)

_SUITES: dict[str, tuple[Check, ...]] = {
    "accelerometer": (
        *_SIGNAL,
        Check("size", _wrong_unit, high=4),
        Check("scaled_twice", _wrong_unit, high=0),
        _MOVES,
        _IN_RANGE,
    ),
    "gyroscope": (
        *_SIGNAL,
        Check(
            "peak",
            "it turns at up to {peak:.0f} rad/s, which no body does. Set sensors.{sensor}.unit: deg/s in params.yaml.",
            high=65,
        ),
    ),
    "ecg": (*_SIGNAL, _MOVES),
    "ppg": (*_SIGNAL, _MOVES),
    "force_plate": (*_SIGNAL, _MOVES),
    "epochs": (_HAS_NUMBERS,),
    "daily": (_HAS_NUMBERS,),
    "wifi": (Check("rssi", "its signal strength averages {rssi:.0f}. Give it in dBm.", low=-150, high=150),),
    LABELS: (
        Check("backwards", "the label {first_backwards} ends before it starts. Correct its times.", high=0),
        Check("overlaps", "labels overlap: {first_overlap}. End each before the next starts.", high=0),
    ),
}


def suite(kind: str) -> tuple[Check, ...]:
    """A kind's checks. A file's reason is that of the first one that it fails."""
    return (_HAS_ROWS, *_SUITES.get(kind, ()))


def refusal(kind: str, row: Row) -> str | None:
    """The gate's verdict on one row without Great Expectations: for ``inspect``, and for a file's lesser signals."""
    for check in suite(kind):
        value = row[check.column]
        if (check.low is not None and value < check.low) or (check.high is not None and value > check.high):
            return check.explain(row)
    return None


def cautions(kind: str, row: Row) -> list[str]:
    """What a user should know of a signal that is kept."""
    doubts = [row["cautions"]] if "cautions" in row else []
    if "size" not in row:
        return doubts
    declared, rate = row["declared_hz"], row["rate_hz"]
    found = {
        f"it has {row['gaps']:,.0f} gaps, of {row['gap_hours'] * 60:,.1f} minutes in all": row["gap_hours"] > 1 / 60,
        f"{row['clipped_share']:.0%} of its samples are clipped": row["clipped_share"] > 0.01,
        f"{row['flat_share']:.0%} of it is a flat line": row["flat_share"] > 0.05,
        f"its true rate is {rate:.4g} Hz, not the declared {declared:g}": declared and abs(rate / declared - 1) > 0.05,
        f"acceleration at rest is {row['size']:.2f} g, not 1: gravity is missing, or the unit is wrong": (
            kind == "accelerometer" and row["axes"] == 3 and not 0.7 < row["size"] < 1.6
        ),
    }
    return doubts + [text for text, holds in found.items() if holds]


def nothing_read(notes: Notes) -> str:
    if notes.part_of_export and not notes.repairs:
        return f"this part of the {notes.format} export holds nothing that daywell reads."
    return f"it holds no usable rows{''.join(f'; {text}' for text in notes.repairs)}. Export it again."
