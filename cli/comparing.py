"""``compare``"""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from daywell.cli.options import StudyOption, open_study

if TYPE_CHECKING:
    from daywell.recognition.activity.steps.comparing import Standing

app = typer.Typer()

_PAPERS = ("default", "thatte", "grigoryan", "ince", "fuzzy_hmm", "cda", "bayes_net")
_TESTS = {
    "time": "On the last fifth of each labelled activity of {}, with their own and others' labels:",
    "session": "On the last session of {}, with their earlier ones' and others' labels:",
    "person": "On all the labels of {}, with others' labels only:",
}


@app.command()
def compare(
    models: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MODEL]...",
            help="Such as thatte, thatte+hmm or mymodule.MyClassifier. Default: the study's and each paper's.",
        ),
    ] = None,
    detect: Annotated[
        str | None, typer.Option(metavar="ACTIVITY", help="Train each as a detector of this one, with a ROC curve.")
    ] = None,
    people: Annotated[int, typer.Option(min=1, metavar="N", help="The most people to use.")] = 30,
    study: StudyOption = None,
    split: Annotated[
        Literal["time", "session", "person"],
        typer.Option(help="Test on the end of each activity, on each person's last session, or on unseen people."),
    ] = "time",
) -> None:
    """Rank activity models on the same splits, and log them to MLflow. No champion changes."""
    opened = open_study(study)
    own = opened.params.activity
    names = [name for given in models or () for name in given.split(",") if name]
    chosen = {name: own.renamed(name) for name in names or _PAPERS} | ({} if names else {own.name: own})

    from daywell.flows.launch import launch
    from daywell.tasks.comparing import check_models, compare_models, experiment_name

    check_models(opened, chosen)
    errors = launch(opened, ["prepare"]).errors
    for error in errors:
        print(error, file=sys.stderr)
    standings = compare_models(opened, chosen, most_people=people, detect=detect and detect.lower(), split=split)
    _print(standings, split, simulated=opened.params.simulated)
    print(f"Logged to the MLflow experiment {experiment_name(opened)}. See it with: daywell ui")
    if errors:
        raise typer.Exit(1)


def _print(standings: list["Standing"], split: str, *, simulated: bool) -> None:
    from rich.console import Console
    from rich.table import Table

    def figure(value: float) -> str:
        return f"{value:.3f}" if value == value else "-"

    detects = "auc" in standings[0].metrics
    steps = sorted({minutes for standing in standings for minutes in standing.by_minutes})
    ranking = Table("rank", "model", "macro-F1", "95% interval", "worst person", "fit s", "predict ms/1000", box=None)
    gaps = Table("model", f"macro-F1 less {standings[0].name}'s", "95% paired interval", box=None)
    by_class = {standing.name: standing.classes.groupby("activity").f1.mean() for standing in standings}
    classes = Table("activity", *by_class, box=None)
    for activity in by_class[standings[0].name].index:
        classes.add_row(activity or "anything else", *(figure(own[activity]) for own in by_class.values()))
    lessons = Table("model", "own", "others", *(f"+{minutes} min" for minutes in steps), "both", box=None)
    for heading in ("ROC area", "found at 1% false") if detects else ():
        ranking.add_column(heading)
    for place, standing in enumerate(standings, 1):
        found = standing.metrics
        ranking.add_row(
            str(place),
            standing.name,
            figure(found["macro_f1"]),
            f"{found['macro_f1_low']:.3f} to {found['macro_f1_high']:.3f}" if found["people"] > 1 else "-",
            f"{figure(found['macro_f1_worst'])} {standing.worst_person}",
            f"{found['fit_s']:.2f}",
            f"{found['predict_ms_per_1000_windows']:.0f}",
            *(figure(found[name]) for name in ("auc", "found_at_1_percent") if detects),
        )
        if place > 1:
            ends = f"{found['from_best_low']:+.3f} to {found['from_best_high']:+.3f}" if found["people"] > 1 else "-"
            gaps.add_row(standing.name, f"{found['from_best']:+.3f}", ends)
        scores = [
            found["macro_f1_own"],
            found["macro_f1_others"],
            *map(standing.by_minutes.get, steps),
            found["macro_f1"],
        ]
        lessons.add_row(standing.name, *(figure(score) for score in scores if score is not None))
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 400)
    count = standings[0].metrics["people"]
    who = f"{count} {'simulated ' if simulated else ''}{'person' if count == 1 else 'people'}"
    console.print("\n" + _TESTS[split].format(who), ranking)
    if gaps.row_count:
        console.print("\nEach against the best, person by person. An interval that holds 0 shows no difference:", gaps)
    console.print("\nF1 of each activity, as a mean over people:", classes)
    if split != "person":
        console.print("\nMacro-F1 by whose labels were used, and with others' plus some minutes of one's own:", lessons)
    console.print()
