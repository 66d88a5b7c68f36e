"""``run``, and the three flows on their own"""

from datetime import datetime
from typing import TYPE_CHECKING

import typer

from daywell.cli.options import Strict, StudyOption, Through, open_study

if TYPE_CHECKING:
    from daywell.study import Study

app = typer.Typer()


def run_flows(study: "Study", *names: str, through: datetime | None = None, strict: bool = False) -> None:
    from daywell.cli.summary import print_summary
    from daywell.flows.launch import FLOWS, launch

    finished = launch(study, names or FLOWS, through=through.date() if through else None)
    set_aside = print_summary(finished, names or FLOWS)
    if finished.failures or (strict and set_aside):
        raise typer.Exit(1)


@app.command()
def run(study: StudyOption = None, through: Through = None, strict: Strict = False) -> None:
    """Version the raw data, then prepare, train and score whatever changed."""
    run_flows(open_study(study), through=through, strict=strict)


@app.command()
def prepare(study: StudyOption = None, strict: Strict = False) -> None:
    """Read and validate the raw files, and extract features."""
    run_flows(open_study(study), "prepare", strict=strict)


@app.command()
def train(study: StudyOption = None) -> None:
    """Fit and register the models whose labels, data or parameters changed."""
    run_flows(open_study(study), "train")


@app.command()
def nightly(study: StudyOption = None, through: Through = None) -> None:
    """Compute activities, daily measures, wellness scores and sampling policies."""
    run_flows(open_study(study), "nightly", through=through)
