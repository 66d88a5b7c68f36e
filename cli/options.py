"""Options that several commands share."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from daywell.study import Study

StudyOption = Annotated[
    Path | None, typer.Option("--study", metavar="DIR", help="The study's folder. Default: the current one.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 1 if any file was set aside.")]
Through = Annotated[
    datetime | None,
    typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="The last day to score. Default: the study's last."),
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers see the study at the same path.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]

_before_command = Path()


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"daywell {version('daywell')}")
        raise typer.Exit


Version = Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")]


def remember_study(study: StudyOption = None, _version: Version = False) -> None:
    # --study may stand before the command as well as after it.
    global _before_command
    _before_command = study or Path()


def study_folder(option: Path | None) -> Path:
    return (option or _before_command).expanduser().resolve()


def open_study(option: Path | None) -> "Study":
    from daywell.study import Study

    return Study.open(study_folder(option))
