"""``backup`` and ``restore``"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daywell.cli.options import StudyOption, open_study

if TYPE_CHECKING:
    from daywell.tasks.backup import Copied

app = typer.Typer()

Backup = Annotated[Path, typer.Argument(metavar="DIR", help="The backup's folder.")]


@app.command()
def backup(folder: Backup, study: StudyOption = None) -> None:
    """Copy all that a study cannot rebuild, adding only what is new."""
    from daywell.tasks.backup import back_up

    folder = folder.expanduser().resolve()
    copied = back_up(open_study(study), folder)
    _finish(copied, f"The backup is in {folder}. Files that were new: {copied.files}.")


@app.command()
def restore(
    folder: Backup, study: Annotated[Path, typer.Argument(metavar="STUDY", help="A new or empty folder.")]
) -> None:
    """Make a working study from a backup."""
    from daywell.tasks.backup import restore as restore_study

    root = study.expanduser().resolve()
    copied = restore_study(folder.expanduser().resolve(), root)
    _finish(copied, f"The study is in {root}. Next, for its tables and report: daywell run")


def _finish(copied: "Copied", line: str) -> None:
    print(line, *copied.notes, sep="\n")
    if copied.problems:
        print("But it is not whole:", *copied.problems, sep="\n  ", file=sys.stderr)
        raise typer.Exit(1)
