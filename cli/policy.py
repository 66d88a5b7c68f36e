"""``policy``"""

from typing import Annotated

import typer

from daywell.cli.options import StudyOption, open_study
from daywell.core.errors import DaywellError

app = typer.Typer()


@app.command()
def policy(
    person: Annotated[str, typer.Argument(help="The name of the person's folder.")], study: StudyOption = None
) -> None:
    """Print a person's sampling policy as JSON that a phone can follow."""
    from daywell.allocation.steps import load_policy

    opened = open_study(study)
    found = load_policy(opened, opened.check_person(person))
    if found is None:
        raise DaywellError(
            f"{person} has no sampling policy. It needs windows of two activities, named by labels.csv or by the "
            "person's model. Add what is missing, then run: daywell run"
        )
    print(found.model_dump_json())
