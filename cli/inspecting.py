"""``inspect``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from daywell.cli.options import AsJson
from daywell.errors import DaywellError, UnreadableFileError, UsageError

app = typer.Typer()


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A recording, a daily table or labels.")],
    as_json: AsJson = False,
    kind: Annotated[str | None, typer.Option(metavar="K", help="Default: judged by the content.")] = None,
    timezone: Annotated[str, typer.Option(metavar="TZ", help="The zone of times without an offset.")] = "UTC",
    unit: Annotated[str | None, typer.Option(metavar="U", help="The file's unit, such as m/s2.")] = None,
) -> None:
    """Show how one file is read. Needs no study."""
    from daywell.kinds import LABELS
    from daywell.params.file import validate_params
    from daywell.readers.inspection import inspect_file
    from daywell.readers.request import ReadOptions

    if not file.exists():
        raise UsageError(f"{file}: no such file. Check the path.")
    sensor = {"kind": kind if kind not in (None, LABELS) else "epochs", "unit": unit}
    unit = validate_params({"timezone": timezone, "sensors": {"file": sensor}}, "inspect").sensors["file"].unit
    try:
        found = inspect_file(file, ReadOptions(kind, timezone, unit))
    except UnreadableFileError as error:
        raise DaywellError(f"{file}: {error}") from error
    if as_json:
        print(json.dumps(found, indent=2))
        return
    for name in ("format", "kind", "rows", "rate_hz", "start", "end"):
        print(f"{name:8} {found[name]}")
    for name, channel in found["channels"].items():
        print(f"{name:8} mean {channel['mean']:.5g} {channel['unit']}")
    for warning in found["warnings"]:
        print(f"note     {warning}")
