"""``review``"""

import sys
from typing import Annotated

import typer

from daywell.cli.options import StudyOption, open_study

app = typer.Typer()


@app.command()
def review(
    person: Annotated[str, typer.Argument(help="The name of their folder.")],
    count: Annotated[int, typer.Option(min=1, max=1000, metavar="N", help="How many stretches to list.")] = 10,
    study: StudyOption = None,
) -> None:
    """List the stretches where a label would help most, ask what each was, and add the answers to labels.csv."""
    opened = open_study(study)
    opened.check_person(person)

    from daywell.core.clock import SECOND, iso
    from daywell.ingest.labels import Label, add_labels
    from daywell.recognition.activity.reviewing import likeliest
    from daywell.recognition.activity.steps.reviewing import stretches_to_review
    from daywell.tasks.locking import exclusive

    stretches = [stretch for _, stretch in stretches_to_review(opened, person, count).iterrows()]
    if not stretches:
        print(f"{person} has no unlabelled stretch to ask about. Run daywell run after new recordings arrive.")
        return
    for number, stretch in enumerate(stretches, 1):
        start, end = (iso(edge // SECOND * SECOND, opened.timezone(person)) for edge in (stretch.start, stretch.end))
        guesses = ", ".join(
            f"{n}) {name} {chance:.0%}" for n, (name, chance) in enumerate(likeliest(stretch).items(), 1)
        )
        print(f"{number:>3}  {start} to {end}  {'unlike anything known' if stretch.unknown else guesses}")
    print("\nFor each, give a guess's number or any activity's name. Enter skips it, and q stops.")
    added = 0
    for number, stretch in enumerate(stretches, 1):
        answer = _ask(number, [] if stretch.unknown else list(likeliest(stretch)))
        if answer is None:
            break
        if answer:
            with exclusive(opened):
                added += bool(add_labels(opened, person, [Label(int(stretch.start), int(stretch.end), answer)]))
    print(f"Added {added} to the labels of {person}." + (" To learn from them: daywell run" if added else ""))


def _ask(number: int, guesses: list[str]) -> str | None:
    """An activity, nothing to skip, or None to stop. Answers may also be piped in, one on a line."""
    while True:
        print(f"{number:>3}? ", end="", flush=True)
        line = sys.stdin.readline()
        if not line or not sys.stdin.isatty():
            print()
        answer = " ".join(line.lower().split())
        if not line or answer == "q":
            return None
        if not answer.isdecimal():
            return answer
        if 1 <= int(answer) <= len(guesses):
            return guesses[int(answer) - 1]
        print(f"This stretch has no guess {answer}. Give an activity's name.", file=sys.stderr)
        if not sys.stdin.isatty():
            return ""
