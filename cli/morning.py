"""``status`` and ``note``"""

import json
import sys
from datetime import date, datetime
from typing import Annotated

import typer

from daywell.cli.options import AsJson, StudyOption, open_study

app = typer.Typer()

_FORMATS = ["%Y-%m-%d"]


@app.command()
def status(
    study: StudyOption = None,
    as_json: AsJson = False,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if the last night failed or is overdue.")] = False,
) -> None:
    """Show the morning list: each person's latest day, with those who need a look on top."""
    from rich.console import Console
    from rich.table import Table

    from daywell.delivery.last_night import last_night
    from daywell.delivery.report.overview import latest_day, morning_list
    from daywell.delivery.report.wording import count

    opened = open_study(study)
    night = last_night(opened)
    lines = morning_list(opened, night.failed_people if night else ())
    day = latest_day(lines)
    if as_json:
        listed = {"last_run": night and night.model_dump(mode="json"), "people": [line.as_json() for line in lines]}
        print(json.dumps(listed, indent=1))
    elif day is None and night is None:
        print("Nobody has been scored yet. Run: daywell run")
    else:
        table = Table("person", "day", "status", "score", "reasons", box=None, title_justify="left")
        if opened.params.simulated:
            table.title = "Simulated cohort"
        elif day and (age := (date.today() - day).days) > 1:
            table.title = f"These results are {count(age, 'day')} old."
        for line in lines:
            now, score = line.standing, "" if line.score is None else f"{line.score:.0f}"
            cells = now.person + f" ({now.name})" * bool(now.name), str(now.day or ""), line.verdict, score
            table.add_row(*map(_printable, (*cells, "; ".join(line.why()))))
        Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 400).print(table)
    if check and (problem := night.problem if night else "No night has run yet. Run: daywell run"):
        print(problem, file=sys.stderr)
        raise typer.Exit(1)


@app.command()
def note(
    person: Annotated[str, typer.Argument(help="The person's folder name.")],
    kind: Annotated[str, typer.Argument(help="seen, ill, well, away or new_normal.")],
    first: Annotated[
        datetime | None, typer.Option("--from", formats=_FORMATS, metavar="DAY", help="Default: the study's latest.")
    ] = None,
    last: Annotated[
        datetime | None, typer.Option("--to", formats=_FORMATS, metavar="DAY", help="Default: the study's latest.")
    ] = None,
    text: Annotated[str, typer.Option(metavar="T", help="What was found, or done.")] = "",
    by: Annotated[str, typer.Option(metavar="NAME", help="Who notes it.")] = "",
    study: StudyOption = None,
) -> None:
    """Note that alerts were seen, what they turned out to be, or that someone is away."""
    from daywell.delivery.noting import take_note

    opened = open_study(study)
    days = (None if given is None else given.date() for given in (first, last))
    taken = take_note(opened, opened.check_person(person), kind, *days, text=text, by=by)
    print(f"Noted for {person}: {taken.kind}, {taken.start} to {taken.end}.")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
