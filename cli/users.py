"""``user``: the accounts of the live service"""

import csv
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from daywell.cli.options import StudyOption, open_study
from daywell.core.errors import UsageError

if TYPE_CHECKING:
    from daywell.live.accounts import Accounts
    from daywell.live.database import Database

app = typer.Typer(help="Add, list and remove the accounts of the live service.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME")]


def read_password(*, twice: bool = False) -> str:
    """Never from an argument, which other users and the shell's history would see."""
    if given := os.environ.get("DAYWELL_PASSWORD"):
        return given
    if sys.stdin.isatty():
        return typer.prompt("Password", hide_input=True, confirmation_prompt=twice)
    if given := sys.stdin.readline().rstrip("\r\n"):
        return given
    raise UsageError("No password was given, and there is no default. Pipe one in, or set DAYWELL_PASSWORD.")


@contextmanager
def _opened(study: Path | None) -> Iterator[tuple["Accounts", "Database"]]:
    from daywell.live.accounts import Accounts
    from daywell.live.database import Database

    with Database(open_study(study)) as database:
        yield Accounts(database), database


@app.command()
def add(
    name: Name,
    role: Annotated[Literal["wearer", "expert"], typer.Option()] = "wearer",
    person: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Each of an expert's people. For a wearer, default: NAME.")
    ] = None,
    study: StudyOption = None,
) -> None:
    """Add an account. Its password is asked for, or read from DAYWELL_PASSWORD or a pipe."""
    with _opened(study) as (accounts, _):
        accounts.add(name, role, read_password(twice=True), person or ())
        typer.echo(f"Added the {role} {name}, who reaches: {', '.join(accounts.get(name).people) or 'nobody yet'}.")
    if role == "wearer":
        typer.echo(f"Say whom to tell if they need help: daywell user contacts {name} URL...")


@app.command("list")
def list_accounts(study: StudyOption = None) -> None:
    """Each account, its role, and whose data it reaches."""
    from daywell.live.contacts import own_contacts

    with _opened(study) as (accounts, database):
        for account in accounts.all():
            words = [account.name, account.role, ", ".join(account.people)]
            if account.role == "wearer":
                words.append(f"contacts: {len(own_contacts(database, account.people[0]))}")
            typer.echo("\t".join(words))


@app.command()
def remove(name: Name, study: StudyOption = None) -> None:
    """Remove an account and revoke its tokens. What it sent stays; forget erases that."""
    with _opened(study) as (accounts, _):
        accounts.remove(name)
    typer.echo(f"Removed {name}.")


@app.command()
def assign(
    name: Name,
    people: Annotated[list[str] | None, typer.Argument(metavar="[ID]...")] = None,
    study: StudyOption = None,
) -> None:
    """Set an expert's people, in place of those they had."""
    with _opened(study) as (accounts, _):
        if accounts.get(name).role != "expert":
            raise UsageError(f"{name} is a wearer, and reaches only their own data. Name an expert.")
        accounts.assign(name, people or ())
    typer.echo(f"{name} reaches: {', '.join(people or ['nobody'])}.")


@app.command()
def contacts(
    name: Name,
    urls: Annotated[list[str], typer.Argument(metavar="URL...", help="Apprise URLs. With -, a line each from a pipe.")],
    study: StudyOption = None,
) -> None:
    """Set whom to tell, in this order, when a wearer may need help."""
    from daywell.live.contacts import set_contacts

    urls = list(filter(None, map(str.strip, sys.stdin))) if urls == ["-"] else urls
    with _opened(study) as (accounts, database):
        if (account := accounts.get(name)).role != "wearer":
            raise UsageError(f"{name} is an expert, and has no contacts. Name a wearer.")
        set_contacts(database, account.people[0], urls)
    typer.echo(f"Contacts of {name}: {len(urls)}.")


@app.command()
def password(name: Name, study: StudyOption = None) -> None:
    """Set a new password, and revoke the account's tokens."""
    with _opened(study) as (accounts, _):
        accounts.set_password(accounts.get(name).name, read_password(twice=True))
    typer.echo(f"{name} has a new password.")


@app.command()
def revoke(name: Name, study: StudyOption = None) -> None:
    """Log an account out everywhere, at once."""
    with _opened(study) as (accounts, _):
        typer.echo(f"Tokens revoked: {accounts.revoke_all(name)}.")


@app.command()
def log(
    person: Annotated[str | None, typer.Option(metavar="ID", help="Only this person's data.")] = None,
    study: StudyOption = None,
) -> None:
    """Who read or was refused whose data, as CSV."""
    from daywell.live.access_log import COLUMNS, accesses

    with _opened(study) as (_, database):
        csv.writer(sys.stdout, lineterminator="\n").writerows([COLUMNS, *accesses(database, person)])
