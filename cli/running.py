"""``run``, the three flows on their own, and ``schedule``"""

import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from daywell.cli.options import Cluster, Strict, StudyOption, Through, open_study, study_folder

if TYPE_CHECKING:
    from daywell.study import Study

app = typer.Typer()


def run_flows(
    study: "Study", *names: str, through: datetime | None = None, cluster: str | None = None, strict: bool = False
) -> None:
    _run(study.root, *names, through=through, cluster=cluster, strict=strict)


def _run(root: Path, *names: str, through: datetime | None = None, cluster: str | None, strict: bool = False) -> None:
    from daywell.flows.attending import attended_run
    from daywell.flows.launch import FLOWS
    from daywell.tasks.experiments import inside_experiment

    flows, day = names or FLOWS, through.date() if through else None
    if inside_experiment():
        from daywell.flows.experiment import run_experiment

        summary = run_experiment(root, flows, day)
    else:
        summary = attended_run(root, flows, through=lambda _: day, cluster=cluster)
    print(*summary.lines(), sep="\n")
    for error in summary.errors:
        print(error, file=sys.stderr)
    if summary.errors or (strict and summary.set_aside):
        raise typer.Exit(1)


@app.command()
def run(study: StudyOption = None, through: Through = None, cluster: Cluster = None, strict: Strict = False) -> None:
    """Version the raw data, then prepare, train, score and report whatever changed."""
    _run(study_folder(study), through=through, cluster=cluster, strict=strict)


@app.command()
def prepare(study: StudyOption = None, cluster: Cluster = None, strict: Strict = False) -> None:
    """Read and validate the raw files, and extract features."""
    _run(study_folder(study), "prepare", cluster=cluster, strict=strict)


@app.command()
def train(study: StudyOption = None, cluster: Cluster = None) -> None:
    """Fit and register the models whose labels, data or parameters changed."""
    _run(study_folder(study), "train", cluster=cluster)


@app.command()
def nightly(study: StudyOption = None, through: Through = None, cluster: Cluster = None) -> None:
    """Compute activities, daily measures, wellness scores and sampling policies."""
    _run(study_folder(study), "nightly", through=through, cluster=cluster)


@app.command()
def schedule(study: StudyOption = None, cluster: Cluster = None) -> None:
    """Serve the nightly run on the cron in params.yaml, until stopped."""
    from daywell.tasks.orchestration import prefect_api

    opened = open_study(study)
    with prefect_api(opened, scheduler=True) as connect:
        from daywell.flows.schedule import cron_of, serve_nights

        cron_of(opened)
        connect()
        print(f"Serving {opened.root} on '{opened.params.schedule.cron}' in {opened.params.timezone}.", flush=True)
        serve_nights(opened, cluster)
