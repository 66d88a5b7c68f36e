"""``promote`` and ``rollback``"""

from pathlib import Path
from typing import Annotated

import typer

from daywell.cli.options import StudyOption, open_study

app = typer.Typer()

Person = Annotated[str, typer.Argument(help="The name of the person's folder.")]
Family = Annotated[str, typer.Option(help="Which of the person's models, as audit names them.")]


@app.command()
def promote(
    person: Person,
    version: Annotated[int | None, typer.Argument(help="Default: the newest, which lifts a hold.")] = None,
    family: Family = "activity",
    study: StudyOption = None,
) -> None:
    """Choose a version of a person's model as their champion. Any but the newest holds until you choose again."""
    _choose(study, person, family, version, back=False)


@app.command()
def rollback(
    person: Person,
    version: Annotated[int | None, typer.Argument(help="Default: the champion before the present one.")] = None,
    family: Family = "activity",
    study: StudyOption = None,
) -> None:
    """Make an earlier version of a person's model their champion again, until promote lifts that."""
    _choose(study, person, family, version, back=True)


def _choose(study: Path | None, person: str, family: str, version: int | None, *, back: bool) -> None:
    opened = open_study(study)
    opened.check_person(person)

    from daywell.tasks.alterations import choose_champion
    from daywell.tasks.locking import exclusive

    with exclusive(opened):
        old, new, held = choose_champion(opened, person, family, version, back=back)
    print(f"The {family} champion of {person} is version {new}; it was {old}. The next run scores with it.")
    lift = f"daywell promote {person}" + f" --family {family}" * (family != "activity")
    print(f"It holds until you run: {lift}" if held else "A new version that is no worse replaces it.")
