"""``report``"""

import sys

import typer

from daywell.cli.options import StudyOption, open_study

app = typer.Typer()


@app.command()
def report(study: StudyOption = None) -> None:
    """Write the HTML report from the results as they stand, and say where it is. It sends no notification."""
    from daywell.core.errors import UsageError
    from daywell.delivery.last_night import last_night
    from daywell.delivery.report.cohort import write_cohort_page
    from daywell.delivery.report.steps import write_overview, write_page
    from daywell.delivery.watching import keep_mark
    from daywell.flows.launch import exclusive
    from daywell.steps.shards import Failure, run_shard

    opened = open_study(study)
    if not (opened.results / "validation").is_dir():
        raise UsageError(f"{opened.root} has no results yet. Run daywell run first.")
    with exclusive(opened):
        outcomes = run_shard(write_page, opened, opened.people(), ())
        failures = {person: outcome for person, outcome in outcomes.items() if isinstance(outcome, Failure)}
        if isinstance(outcome := run_shard(write_cohort_page, opened, [""], ())[""], Failure):
            failures["the cohort's page"] = outcome
        night = last_night(opened)
        print(write_overview(opened, {*failures, *(night.failed_people if night else ())}))
        keep_mark(opened.root)
    for person, failure in failures.items():
        print(f"Failed for {person}: {failure.message}", file=sys.stderr)
    if failures:
        raise typer.Exit(1)
