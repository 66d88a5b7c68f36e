"""How a file or an export is read, without a run."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daywell.core.catalogue import Catalogue
from daywell.core.clock import iso
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS, SENSOR_KINDS
from daywell.core.recording import Recording
from daywell.core.signals.merging import merge
from daywell.ingest.quality import files
from daywell.ingest.quality.meter import Meter
from daywell.ingest.readers import read
from daywell.ingest.readers.clocks import utc_name
from daywell.ingest.readers.request import Notes, ReadOptions

if TYPE_CHECKING:
    from daywell.study import Study

Summary = Callable[[Recording, str, Catalogue], list[dict[str, Any]]]
"""Gives the first days of a ``daily`` table. It is handed in, since days are measured in a higher layer."""


def inspect_file(path: Path, options: ReadOptions, summary: Summary | None = None) -> dict[str, Any]:
    """The figures are those of the main signal. The channels of other signals are listed too, after their kind."""
    notes = Notes()
    meters: dict[str, Meter] = {}
    tables: list[Recording] = []
    for chunk in read(path, options, notes):
        if chunk.kind == "daily":
            tables.append(chunk)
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
        "days": summary(merge(tables), options.timezone, options.catalogue) if summary and tables else [],
        "channels": channels,
    }


def options_in_study(path: Path, root: Path) -> ReadOptions | None:
    """How a run reads what lies in a person's folder, of the study at ``root`` or of one around the path."""
    path = Path(os.path.normpath(path.absolute()))  # Not resolved: a link in data/raw counts as lying there.
    for folder in (root, *path.parents):
        if (folder / "params.yaml").is_file() and path.parent.parent.is_relative_to(raw := folder / "data" / "raw"):
            from daywell.study import Study

            study, (person, name, *_) = Study.open(folder), path.relative_to(raw).parts
            return sensor_options(study, person, name) if name in study.params.sensors else None
    return None


def sensor_options(study: "Study", person: str, name: str) -> ReadOptions:
    params = study.params
    options = ReadOptions.for_sensor(name, params.sensors[name], study.timezone(person), params.catalogue)
    return replace(options, date_order=options.date_order or params.date_order, person=person)


def _shown(instant: int, options: ReadOptions, notes: Notes) -> str:
    """In the zone that was asked for. Without one, a device that states its own shows what its clock did."""
    if options.clock_timezone is None and notes.stated_offset is not None:
        return iso(instant, utc_name(notes.stated_offset))
    return iso(instant, options.timezone)
