"""``compare-balance``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from daywell.cli.options import AsJson, StudyOption, open_study
from daywell.core.errors import UsageError

app = typer.Typer()


@app.command()
def compare_balance(
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the groups' spectra, as .png, .svg or .pdf.")
    ] = None,
    as_json: AsJson = False,
    study: StudyOption = None,
) -> None:
    """Compare the sway of the groups that people.<id>.group names, leaving each person out in turn."""
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError(f"{plot}: a plot is written as .png, .svg or .pdf. End its name with one of these.")
    opened = open_study(study)
    from daywell.measures.balance.groups import compare_groups

    groups = {person: group for person in opened.people() if (group := opened.params.person(person).group)}
    comparison = compare_groups(opened.table("balance"), groups)
    summary = comparison.summary()
    summary["simulated"] = opened.params.simulated
    if plot:
        comparison.plot(plot)
    if as_json:
        print(json.dumps(summary))
        return
    for name, group in summary["groups"].items():
        low, high = group["recall_95"]
        print(f"{name}: {group['recall']:.0%} of {group['people']} recognised (95% interval {low:.0%} to {high:.0%})")
    print(
        f"Balanced accuracy on {'simulated ' * summary['simulated']}people left out: "
        f"{summary['balanced_accuracy']:.0%}. Chance is {summary['chance']:.0%}."
    )
