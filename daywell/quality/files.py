"""The suite for each kind of file. It reads the row that ``Meter`` measured, and ``sensor``."""

from collections.abc import Mapping
from typing import Any

from daywell.kinds import KINDS, LABELS
from daywell.quality.check import Check

VERSION = 1
"""Raise this when a suite changes: studies then validate their files again."""


def _wrong_unit(row: Mapping[str, Any]) -> str:
    scales, declared = KINDS["accelerometer"].scales, row["unit"] or "g"
    at_rest = row["gravity_g"] / scales[declared]
    likeliest = min(scales, key=lambda unit: abs(at_rest * scales[unit] - 1))
    return (
        f"acceleration at rest is {at_rest:.3g}, but the unit is {declared}. "
        f"Set sensors.{row['sensor']}.unit: {likeliest} in params.yaml."
    )


_HAS_ROWS = Check("rows", "it has no rows. Export it again.", low=1)
_HAS_NUMBERS = Check("numeric_channels", "no column holds numbers. Check the export.", low=1)
_FAST_ENOUGH = Check(
    "rate_hz",
    "its rate is {rate_hz:.3g} Hz, too slow for a raw signal. If it holds summaries, set "
    "sensors.{sensor}.kind: epochs in params.yaml.",
    low=2,
)
_NOT_FLAT = Check("peak", "every value is zero. Check the device.", low=1e-30)

_SUITES: dict[str, tuple[Check, ...]] = {
    "accelerometer": (_FAST_ENOUGH, _NOT_FLAT, Check("gravity_g", _wrong_unit, high=4)),
    "gyroscope": (
        _FAST_ENOUGH,
        Check(
            "peak",
            "it turns at up to {peak:.0f} rad/s, which no body does. Set sensors.{sensor}.unit: deg/s in params.yaml.",
            high=70,
        ),
    ),
    "ecg": (_FAST_ENOUGH,),
    "ppg": (_FAST_ENOUGH,),
    "force_plate": (_FAST_ENOUGH,),
    "epochs": (_HAS_NUMBERS,),
    "daily": (_HAS_NUMBERS,),
    LABELS: (
        Check("backwards", "the label {first_backwards} ends before it starts. Correct its times.", high=0),
        Check("overlaps", "labels overlap: {first_overlap}. End each before the next starts.", high=0),
    ),
}


def suite(kind: str) -> tuple[Check, ...]:
    """A kind's checks. A file's reason is that of the first one that it fails."""
    return (_HAS_ROWS, *_SUITES.get(kind, ()))
