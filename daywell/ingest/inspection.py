"""How one file is read, without a study."""

from pathlib import Path
from typing import Any

from daywell.core.clock import iso
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS, SENSOR_KINDS
from daywell.ingest.quality import files
from daywell.ingest.quality.meter import Meter
from daywell.ingest.readers import read
from daywell.ingest.readers.clocks import utc_name
from daywell.ingest.readers.request import Notes, ReadOptions


def inspect_file(path: Path, options: ReadOptions) -> dict[str, Any]:
    """The figures are those of the main signal. The channels of other signals are listed too, after their kind."""
    notes = Notes()
    meters: dict[str, Meter] = {}
    for chunk in read(path, options, notes):
        if chunk.kind not in meters:
            meters[chunk.kind] = Meter(chunk.kind, options)
        meters[chunk.kind].add(chunk)
    if not meters:
        raise UnreadableFileError(files.nothing_read(notes))
    if options.kind and options.kind not in meters:
        notes.warn(f"it holds no {options.kind} data")
    ranking = [options.kind, *(kind for kind in SENSOR_KINDS if kind != "epochs"), *KINDS]
    main, *others = sorted(meters.values(), key=lambda meter: ranking.index(meter.kind))
    quality = main.quality(notes)
    verdicts = files.cautions(main.kind, quality)
    if refusal := files.refusal(main.kind, quality | {"sensor": options.sensor}):
        verdicts.append(f"a run would set it aside: {refusal}")
    channels = {
        name if meter is main else f"{meter.kind}.{name}": {"unit": KINDS[meter.kind].unit, "mean": mean}
        for meter in (main, *others)
        for name, mean in meter.means().items()
    }
    return {
        "format": notes.format,
        "kind": main.kind,
        "rows": main.rows,
        "rate_hz": main.rate_hz(),
        "start": _shown(main.start, options, notes),
        "end": _shown(main.end, options, notes),
        "warnings": notes.warnings + notes.repairs + verdicts,
        "channels": channels,
    }


def _shown(instant: int, options: ReadOptions, notes: Notes) -> str:
    """In the zone that was asked for. Without one, a device that states its own shows what its clock did."""
    if options.clock_timezone is None and notes.stated_offset is not None:
        return iso(instant, utc_name(notes.stated_offset))
    return iso(instant, options.timezone)
