"""``export``"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from daywell.cli.options import StudyOption, open_study

app = typer.Typer()


@app.command()
def export(
    table: Annotated[str, typer.Argument(help="A result table, days, summary or dictionary. A wrong name lists them.")],
    person: Annotated[str | None, typer.Option(metavar="ID", help="Only this person's rows.")] = None,
    parquet: Annotated[Path | None, typer.Option(metavar="FILE", help="Write Parquet to this file instead.")] = None,
    study: StudyOption = None,
) -> None:
    """Print a table as CSV. The dictionary says what each of the study's measures is."""
    from daywell.delivery.export import export_parquet, export_table

    opened = open_study(study)
    person = person and opened.check_person(person)
    if parquet is None:
        export_table(opened, table, person, sys.stdout)
    else:
        export_parquet(opened, table, person, parquet)
