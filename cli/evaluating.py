"""``evaluate``"""

import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daywell.cli.options import AsJson, StudyOption, open_study
from daywell.core.errors import UsageError

if TYPE_CHECKING:
    from daywell.params import Params

app = typer.Typer()

_REPLAYED = ("wellness.alert_rate", "wellness.learning_days", "wellness.limits", "measures")
"""Other parameters change the stored measures, which a replay takes as they are."""


@app.command()
def evaluate(
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Such as wellness.alert_rate=0.01.")
    ] = None,
    as_json: AsJson = False,
    study: StudyOption = None,
) -> None:
    """Replay daywell and NightSignal's rule against the ill notes. No result changes."""
    from rich.console import Console
    from rich.table import Table

    from daywell.delivery.audit.runs import last_day_scored
    from daywell.delivery.report.evaluation import HEADINGS, cells, write_evaluation
    from daywell.tasks.locking import exclusive
    from daywell.wellness import evaluation

    opened = open_study(study)
    params = _changed(opened.params, changes or [])
    with exclusive(opened):
        if (through := last_day_scored(opened) or max(opened.table("wellness").day, default=None)) is None:
            raise UsageError(f"{opened.root} has no scores yet. Run daywell run first.")
        monitors, curve = evaluation.evaluate(evaluation.stored_records(opened, through), params)
        page = write_evaluation(opened, monitors, curve)
        if as_json:
            found = {"monitors": list(map(asdict, monitors)), "curve": list(map(asdict, curve)), "plot": str(page)}
            print(json.dumps(found, indent=1))
        else:
            table = Table(*HEADINGS, box=None, title="Simulated cohort" if params.simulated else None)
            table.columns[0].no_wrap = True
            for one in (*monitors, None, *curve):
                table.add_row(*cells(one) if one else ())
            Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 400).print(table)

        from daywell.tasks.evaluating import log_evaluation

        name = log_evaluation(opened, params.wellness.model_dump() | {"set": changes or []}, monitors, curve)
    if not as_json:
        print(f"Plot: {page}\nLogged to the MLflow experiment {name}. See it with: daywell ui")


def _changed(params: "Params", changes: list[str]) -> "Params":
    from daywell.params.file import validate_params

    given = params.model_dump(mode="json", exclude_unset=True)
    for change in changes:
        key, equals, value = change.partition("=")
        if not equals or not f"{key}.".startswith(tuple(f"{known}." for known in _REPLAYED)):
            raise UsageError(f"--set {change}: write KEY=VALUE, with a key at or under {', '.join(_REPLAYED)}.")
        *above, last = key.split(".")
        place: Any = given
        for name in above:
            if not isinstance(place := place.setdefault(name, {}), dict):
                raise UsageError(f"--set {change}: {name} has no keys under it. Write {name}=VALUE.")
        place[last] = value
    return validate_params(given, "--set")
