"""How a file or an export is read, without a run."""

import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daywell.core.clock import HOUR, day_bounds, iso, local_day
from daywell.core.errors import UnreadableFileError
from daywell.core.kinds import KINDS, SENSOR_KINDS
from daywell.core.recording import Recording
from daywell.ingest.quality import files
from daywell.ingest.quality.meter import Meter
from daywell.ingest.readers import read
from daywell.ingest.readers.clocks import utc_name
from daywell.ingest.readers.request import Notes, ReadOptions
from daywell.params import Params

if TYPE_CHECKING:
    from daywell.study import Study

Summary = Callable[[dict[str, list[Recording]], ReadOptions], list[dict[str, Any]]]
"""Gives the first days from the chunks of each kind. It is handed in, since days are measured in a higher layer."""

SHOWN_DAYS = 10
_TABLES = ("daily", "epochs", "events")
_RAW_DAYS = 3
"""Of a raw signal, no more days are held in memory."""


def inspect_file(
    path: Path, options: ReadOptions, summary: Summary | None = None, *, raw_days: bool = False
) -> dict[str, Any]:
    """The figures are those of the main signal. The channels of other signals are listed too, after their kind.

    A raw signal's days take seconds to measure, and are given only with ``raw_days``.
    """
    notes = Notes()
    meters: dict[str, Meter] = {}
    held: dict[str, list[Recording]] = defaultdict(list)
    for chunk in read(path, options, notes):
        if chunk.kind not in meters:
            meters[chunk.kind] = Meter(chunk.kind, options)
        meters[chunk.kind].add(chunk)
        if summary and (chunk.kind in _TABLES or (raw_days and KINDS[chunk.kind].sampled)):
            held[chunk.kind] = _first_days([*held[chunk.kind], chunk], meters[chunk.kind].start, options.timezone)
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
    signals = {meter.kind: held[meter.kind] for meter in (main, *others) if meter.kind in held}
    has_days = "daily" in signals or (
        main.kind in signals and not refusal and (raw_days or main.end - main.start > HOUR)
    )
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
        "days": summary(signals, options) if summary and has_days else [],
        "channels": channels,
    }


def _first_days(chunks: list[Recording], start: int, timezone: str) -> list[Recording]:
    if (kind := chunks[0].kind) == "daily":
        return chunks
    last = local_day(start, timezone) + timedelta(SHOWN_DAYS if kind in _TABLES else _RAW_DAYS - 1)
    end = day_bounds(last, timezone)[1]
    return [part for chunk in chunks if len(part := chunk if chunk.time.max() < end else chunk[chunk.time < end])]


def options_in_study(path: Path, root: Path) -> tuple[ReadOptions, Params] | None:
    """How a run reads what lies in a person's folder, of the study at ``root`` or of one around the path."""
    path = Path(os.path.normpath(path.absolute()))  # Not resolved: a link in data/raw counts as lying there.
    for folder in (root, *path.parents):
        if (folder / "params.yaml").is_file() and path.parent.parent.is_relative_to(raw := folder / "data" / "raw"):
            from daywell.study import Study

            study, (person, name, *_) = Study.open(folder), path.relative_to(raw).parts
            return (sensor_options(study, person, name), study.params) if name in study.params.sensors else None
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
