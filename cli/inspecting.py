"""``inspect``"""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daywell.cli.options import AsJson, StudyOption, study_folder
from daywell.core.errors import DaywellError, UnreadableFileError, UsageError

if TYPE_CHECKING:
    from daywell.ingest.inspection import Summary
    from daywell.params import Params

app = typer.Typer()

Placement = Annotated[str | None, typer.Option(metavar="WHERE", help="Where it is worn, such as wrist or waist.")]


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A recording, an export's folder or archive, a table or labels.")],
    as_json: AsJson = False,
    kind: Annotated[str | None, typer.Option(metavar="K", help="Default: judged by the content.")] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="TZ", help="The zone of the device's clock. Default: the file's own, or UTC.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The file's unit, such as m/s2.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="ORDER", help="day_first or month_first.")] = None,
    placement: Placement = None,
    days: Annotated[bool, typer.Option("--days", help="Measure the first days of a raw signal too.")] = False,
    study: StudyOption = None,
) -> None:
    """Show how a file or an export is read. Needs no study, but within one it uses the sensor's settings."""
    from daywell.core.kinds import LABELS
    from daywell.ingest.inspection import inspect_file, options_in_study
    from daywell.ingest.readers.request import ReadOptions
    from daywell.params.file import validate_params

    if not file.exists():
        raise UsageError(f"{file}: no such file. Check the path.")
    given = {"kind": kind if kind not in (None, LABELS) else "epochs", "unit": unit, "date_order": date_order}
    params = validate_params({"timezone": timezone or "UTC", "sensors": {"file": given}}, "inspect")
    sensor = params.sensors["file"]
    options = ReadOptions(kind, params.timezone, sensor.unit, clock_timezone=timezone, date_order=sensor.date_order)
    if (within := options_in_study(file, study_folder(study))) is not None:
        own, params = within
        flags = {"kind": kind, "unit": sensor.unit, "clock_timezone": timezone, "date_order": sensor.date_order}
        options = replace(own, **{name: value for name, value in flags.items() if value})  # type: ignore[arg-type]
    try:
        found = inspect_file(file, options, summariser(params, placement), raw_days=days)
    except UnreadableFileError as error:
        raise DaywellError(f"{file}: {error}") from error
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        print_findings(found)


def summariser(params: "Params", placement: str | None) -> "Summary":
    """Only a file with days to show pays for importing the measures."""

    def summarise(signals: Any, options: Any) -> list[dict[str, Any]]:
        from daywell.analysis.first_days import first_days

        return first_days(signals, options, params, placement)

    return summarise


def print_findings(found: dict[str, Any]) -> None:
    for name in ("format", "kind", "rows", "rate_hz", "start", "end"):
        print(f"{name:8} {found[name]}")
    for name, channel in found["channels"].items():
        print(f"channel  {name}: mean {channel['mean']:.5g} {channel['unit']}".rstrip())
    for day in found["days"]:
        print(f"day      {day['day']}: {', '.join(f'{name} {value:g}' for name, value in day['measures'].items())}")
    for warning in found["warnings"]:
        print(f"note     {warning}")
