"""The commands: parse, call a flow, print. Each imports what it needs when it runs, so help is instant."""

import os
import sys

import typer

from daywell.cli import (
    auditing,
    backups,
    balance,
    comparing,
    evaluating,
    exporting,
    inspecting,
    morning,
    policy,
    promoting,
    reporting,
    results,
    reviewing,
    running,
    serving,
    setting_up,
)
from daywell.cli.options import remember_study
from daywell.core.errors import DaywellError, describe, is_disk_full
from daywell.storage.permissions import private_files

app = typer.Typer(
    help="Personal activity models, daily wellness scores and sampling policies from sensor recordings.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    callback=remember_study,
)
for commands in (
    setting_up,
    inspecting,
    running,
    morning,
    evaluating,
    results,
    exporting,
    reporting,
    policy,
    comparing,
    reviewing,
    balance,
    auditing,
    promoting,
    backups,
    serving,
):
    app.add_typer(commands.app)


def main(arguments: list[str] | None = None) -> None:
    try:
        with private_files():
            app(arguments, prog_name="daywell")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        if not isinstance(error, DaywellError | OSError) and not is_disk_full(error):
            raise
        print(describe(error), file=sys.stderr)
        sys.exit(getattr(error, "exit_status", 1))
