"""``init``, ``demo``, ``add`` and ``import``"""

from pathlib import Path
from typing import Annotated

import typer

from daywell.cli.inspecting import Placement, print_findings, summariser
from daywell.cli.options import StudyOption, open_study, study_folder
from daywell.cli.running import run_flows
from daywell.core.errors import UsageError

app = typer.Typer()

Folder = Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Default: the current folder.")]


@app.command()
def init(
    folder: Folder = None,
    timezone: Annotated[str, typer.Option(metavar="TZ", help="The study's time zone.")] = "UTC",
    study: StudyOption = None,
) -> None:
    """Make a study: a folder under Git and DVC."""
    from daywell.params.file import validate_params
    from daywell.scaffold import write_scaffold
    from daywell.tasks.versioning import version_data

    validate_params({"timezone": timezone, "sensors": {}}, "init")
    root = study_folder(folder or study)
    write_scaffold(root, timezone=timezone)
    version_data(root)
    print(f"The study is in {root}.")
    print("Name your sensors in params.yaml, put files in data/raw/<person>/<sensor>/, then: daywell run")


@app.command()
def demo(folder: Folder = None, study: StudyOption = None) -> None:
    """Make a study of a simulated cohort, and run it."""
    from daywell.ingest.datasets.demo import simulate_cohort
    from daywell.scaffold import write_scaffold

    root = study_folder(folder or study)
    write_scaffold(root)
    existing = open_study(root)
    if existing.people() and not existing.params.simulated:
        raise UsageError(f"{root} already holds recordings. Give the demo a folder of its own.")
    print("The demo's cohort is simulated: no real person is behind any of it.", flush=True)
    if not existing.people():
        simulate_cohort(root)
    run_flows(open_study(root))


@app.command()
def add(
    person: Annotated[str, typer.Argument(help="Their id. It may be new.")],
    path: Annotated[Path, typer.Argument(help="A recording, or an export's folder or archive.")],
    sensor: Annotated[str | None, typer.Option(metavar="NAME", help="Default: named after the app or device.")] = None,
    kind: Annotated[str | None, typer.Option(metavar="K", help="Default: judged by the content.")] = None,
    placement: Placement = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The files' unit, such as m/s2.")] = None,
    study: StudyOption = None,
) -> None:
    """Recognise what the files are, copy them to their place, and name the sensor in params.yaml."""
    from daywell.ingest.adding import add_files

    opened = open_study(study)
    given = {name: value for name, value in {"kind": kind, "placement": placement, "unit": unit}.items() if value}
    for added in add_files(opened, person, path, sensor, summariser(opened.params, placement), given):
        print(f"Copied {added.files:,} file{'s' * (added.files != 1)} to {added.place}")
        print_findings(added.found)
    print("Next: daywell run")


@app.command("import")
def import_(
    name: Annotated[str, typer.Argument(help="A data set such as hapt, or cohort for one table with a person column.")],
    path: Annotated[Path, typer.Argument(help="Its folder, archive or file.")],
    sensor: Annotated[str | None, typer.Option(metavar="NAME", help="For cohort. Default: the file's name.")] = None,
    study: StudyOption = None,
) -> None:
    """Lay a public data set or a cohort's table out as a study, and set its parameters."""
    from daywell.ingest.datasets import COHORT, check_request, import_dataset
    from daywell.ingest.datasets.cohort import sensor_name
    from daywell.scaffold import write_scaffold
    from daywell.tasks.versioning import version_data

    check_request(name, path)
    root = study_folder(study)
    write_scaffold(root)
    people = import_dataset(name, path, root, sensor=sensor)
    version_data(root)
    if name == COHORT and (chosen := open_study(root).params.sensors.get(sensor := sensor_name(path, sensor))):
        print(f"The sensor {sensor} is of kind {chosen.kind}. If that is wrong, set sensors.{sensor}.kind.")
    print(f"Imported {len(people)} people from {name} into {root}. Next: daywell run")
