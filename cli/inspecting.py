"""``inspect``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from daywell.cli.options import AsJson
from daywell.core.errors import DaywellError, UnreadableFileError, UsageError

app = typer.Typer()


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A recording, an export's folder, a daily table or labels.")],
    as_json: AsJson = False,
    kind: Annotated[str | None, typer.Option(metavar="K", help="Default: judged by the content.")] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="TZ", help="The zone of the device's clock. Default: the file's own, or UTC.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The file's unit, such as m/s2.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="ORDER", help="day_first or month_first.")] = None,
) -> None:
    """Show how one file is read. Needs no study."""
    from daywell.core.kinds import LABELS
    from daywell.ingest.inspection import inspect_file
    from daywell.ingest.readers.request import ReadOptions
    from daywell.params.file import validate_params

    if not file.exists():
        raise UsageError(f"{file}: no such file. Check the path.")
    given = {"kind": kind if kind not in (None, LABELS) else "epochs", "unit": unit, "date_order": date_order}
    params = validate_params({"timezone": timezone or "UTC", "sensors": {"file": given}}, "inspect")
    sensor = params.sensors["file"]
    options = ReadOptions(kind, params.timezone, sensor.unit, clock_timezone=timezone, date_order=sensor.date_order)
    try:
        found = inspect_file(file, options)
    except UnreadableFileError as error:
        raise DaywellError(f"{file}: {error}") from error
    if as_json:
        print(json.dumps(found, indent=2))
        return
    for name in ("format", "kind", "rows", "rate_hz", "start", "end"):
        print(f"{name:8} {found[name]}")
    for name, channel in found["channels"].items():
        print(f"channel  {name}: mean {channel['mean']:.5g} {channel['unit']}".rstrip())
    for warning in found["warnings"]:
        print(f"note     {warning}")
