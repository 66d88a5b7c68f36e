"""``audit``, ``reproduce``, ``forget`` and ``rename``"""

import json
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from daywell.cli.options import AsJson, StudyOption, open_study
from daywell.core.errors import UsageError

app = typer.Typer()

Person = Annotated[str, typer.Argument(help="The name of the person's folder.")]
_MOST_LINES = 8


@app.command()
def audit(
    person: Person,
    day: Annotated[datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="DAY")],
    as_json: AsJson = False,
    study: StudyOption = None,
) -> None:
    """Show why a person got their score on a day, and every value it had before."""
    from daywell.delivery.audit.ledger import people_on_record
    from daywell.delivery.audit.lineage import lineage

    opened = open_study(study)
    found = lineage(opened, opened.check_person(person, also=people_on_record(opened)), day.date())
    print(json.dumps(found, indent=2) if as_json else "\n".join(_audit_lines(found)))


@app.command()
def reproduce(
    run: Annotated[str, typer.Argument(help="A run's id, as audit and each run print it, or 'last'.")],
    study: StudyOption = None,
) -> None:
    """Compute a run again from its data, parameters and models, and compare."""
    from daywell.delivery.audit.runs import find_run
    from daywell.tasks.orchestration import prefect_api

    opened = open_study(study)
    record = find_run(opened, run)
    with prefect_api(opened) as connect, tempfile.TemporaryDirectory(prefix="daywell-") as scratch:
        from daywell.flows.reproduce import reproduce as reproduce_run

        connect()
        verdict = reproduce_run(opened, record, Path(scratch))
    differing = {person: lines for person, lines in verdict.differences.items() if lines}
    if not differing:
        print(f"Run {record.id} reproduces: the results of all {len(verdict.differences)} people are equal.")
        return
    print(f"Run {record.id} differs for {len(differing)} of {len(verdict.differences)} people.")
    for person, lines in differing.items():
        print(*(f"  {person}: {line}" for line in lines[:_MOST_LINES]), sep="\n")
        if len(lines) > _MOST_LINES:
            print(f"  {person}: and {len(lines) - _MOST_LINES} more")
    for explanation in verdict.explanations:
        print(explanation)
    raise typer.Exit(1)


@app.command()
def forget(
    person: Person,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask for confirmation.")] = False,
    study: StudyOption = None,
) -> None:
    """Erase a person from the study, and refit the models without them."""
    from daywell.delivery.audit.erasure import former_names
    from daywell.delivery.audit.ledger import people_on_record
    from daywell.live.erasing import people_known
    from daywell.tasks.dvc_store import cached_objects

    opened = open_study(study)
    opened.check_person(person, also=[*people_on_record(opened), *people_known(opened)])
    if former := former_names(opened, person, cached_objects(opened.root)):
        print(f"The recordings of {person} were earlier filed under {', '.join(former)}, whose records go too.")
    if not yes:
        print(f"This erases every recording, result and model of {person} for good. Go on? [y/N] ", end="", flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes", person.lower()):
            raise UsageError("Nothing was erased. Answer y, or pass --yes.")

    from daywell.flows.forget import forget as forget_person

    out_of_reach, errors = forget_person(opened, person)
    print(f"{person} is erased from the study's files, DVC's cache, the results, the reports and MLflow.")
    print("Out of reach:", *out_of_reach, sep="\n  ")
    if errors:
        print(*errors, sep="\n", file=sys.stderr)
        raise typer.Exit(1)


@app.command()
def rename(old: Person, new: Annotated[str, typer.Argument(help="Their new id.")], study: StudyOption = None) -> None:
    """Give a person another id, with their data, models and history."""
    opened = open_study(study)

    from daywell.flows.rename import rename as rename_person

    errors = rename_person(opened, old, new)
    print(f"{old} is now {new}. Git history, remotes, logins and the files' own contents keep the old id.")
    if errors:
        print(*errors, sep="\n", file=sys.stderr)
        raise typer.Exit(1)


def _audit_lines(found: dict[str, Any]) -> Iterator[str]:
    from daywell.params.file import to_yaml

    def value(row: dict[str, Any]) -> str:
        score = "" if row.get("score") is None else f", score {row['score']:.1f}"
        return f"{row['status']}{score}" + (f" ({row['reasons']})" if row.get("reasons") else "")

    yield f"{found['person']} on {found['day']}: {value(found['wellness'])}"
    for path in found.get("damaged", ()):
        yield f"{path} is damaged, so earlier values may be missing here. Copy it back from a backup."
    sections = {
        "Values, oldest first": [
            f"run {row['run']}: {value(row)}. Cause: {row['cause']}" for row in [*found["earlier"], found["wellness"]]
        ],
        "Measures": [f"{name} {number:.6g}" for name, number in sorted(found["measures"].items())],
        "Versions": [
            f"{name.replace('_', ' ')} {found[name]}" for name in ("run", "data_version", "git_commit", "code_version")
        ]
        + [f"Prefect run of {flow} {run}" for flow, run in found["prefect_runs"].items()],
        "Models": [
            f"{model['name']} version {model['model_version']}, MLflow run {model['mlflow_run']}"
            for model in found["models"]
        ],
        "Raw files and their validation": [
            f"{file['md5']} {file['file']} ({file['role']}): {file['status']} {file['reason']}".rstrip()
            for file in found["files"]
        ],
        "Parameters": to_yaml(found["parameters"]).splitlines(),
    }
    for title, lines in sections.items():
        yield f"\n{title}"
        yield from (f"  {line}" for line in lines or ["none"])
