"""How one file is read, without a study."""

from pathlib import Path
from typing import Any

from daywell.clock import iso
from daywell.errors import UnreadableFileError
from daywell.kinds import KINDS
from daywell.quality.meter import Meter
from daywell.readers import read
from daywell.readers.request import Notes, ReadOptions


def inspect_file(path: Path, options: ReadOptions) -> dict[str, Any]:
    notes = Notes()
    meters: dict[str, Meter] = {}
    for chunk in read(path, options, notes):
        meters.setdefault(chunk.kind, Meter(chunk.kind, options)).add(chunk)
    if not meters:
        raise UnreadableFileError("the file holds no samples. Copy it again from the device.")
    meter = meters.get(options.kind or "") or next(iter(meters.values()))
    return {
        "format": notes.format,
        "kind": meter.kind,
        "rows": meter.rows,
        "rate_hz": meter.rate_hz(),
        "start": iso(meter.start, options.timezone),
        "end": iso(meter.end, options.timezone),
        "warnings": notes.warnings + notes.repairs,
        "channels": {name: {"unit": KINDS[meter.kind].unit, "mean": mean} for name, mean in meter.means().items()},
    }
