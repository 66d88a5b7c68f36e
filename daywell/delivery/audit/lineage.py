"""Why one person got one score on one day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from daywell.core.errors import UsageError
from daywell.delivery.audit.ledger import State, apply, damaged_entries, entries
from daywell.delivery.audit.runs import RunRecord, load_run
from daywell.study import Study

_MOST_NAMES = 5


def lineage(study: Study, person: str, day: date) -> dict[str, Any]:
    """The score as it stands, what the run that gave it was given, and each value before it."""
    state: State = defaultdict(dict)
    values: list[dict[str, Any]] = []
    inputs: dict[str, Any] = {}
    previous: RunRecord | None = None
    then: State = {}
    for run_id, entry in entries(study, person):
        apply(state, entry)
        if not any(str(day) in entry.get(section, {}) for section in ("wellness", "daily")):
            continue
        run, now = load_run(study, run_id), _behind(state, str(day))
        cause = "; ".join(_causes(previous, run, then, now)) if previous else "first scored"
        values.append(
            {
                "run": run_id,
                "data_version": run.data_version,
                **(state["wellness"].get(str(day)) or {"status": "withdrawn"}),
                "cause": cause or "earlier days, or other people's data, changed the baseline",
            }
        )
        inputs, previous, then = _inputs(run, now, str(day)), run, now
    if not values:
        days = sorted(state["wellness"])
        cure = f"Their days run from {days[0]} to {days[-1]}." if days else "Run: daywell run"
        raise UsageError(f"{person} has no score for {day}. {cure}")
    found = {"person": person, "day": str(day), "wellness": values[-1], **inputs, "earlier": values[:-1]}
    damaged = [path.relative_to(study.root).as_posix() for path in damaged_entries(study, person)]
    return found | ({"damaged": damaged} if damaged else {})


def _behind(state: State, day: str) -> State:
    """What can bear on a day. Recordings that begin after it cannot, but labels of any day can."""
    files = {
        name: file
        for name, file in state["files"].items()
        if file["sensor"] == "labels" or not file["days"] or file["days"][0] <= day
    }
    return {"files": files, "models": dict(state["models"]), "measures": state["daily"].get(day, {})}


def _inputs(run: RunRecord, behind: State, day: str) -> dict[str, Any]:
    def role(file: dict[str, Any]) -> str:
        if file["status"] == "rejected":
            return "set aside"
        if file["sensor"] == "labels":
            return "labels"
        return "this day" if file["days"] and day <= file["days"][1] else "baseline"

    return {
        "measures": behind["measures"],
        "run": run.id,
        "data_version": run.data_version,
        "git_commit": run.git_commit,
        "code_version": run.code_version,
        "prefect_runs": run.prefect_runs,
        "models": [
            {
                "family": family,
                "name": model["name"],
                "model_version": model["version"],
                "mlflow_run": model["run_id"],
                "data_version": model["data_version"],
            }
            for family, model in sorted(behind["models"].items())
        ],
        "files": [file | {"role": role(file)} for _, file in sorted(behind["files"].items())],
        "parameters": run.params,
    }


def _causes(previous: RunRecord, run: RunRecord, then: State, now: State) -> Iterator[str]:
    old, new = then["files"], now["files"]
    changes = {
        "new data": [name for name in new if name not in old],
        "changed data": [name for name in new if name in old and new[name] != old[name]],
        "removed data": [name for name in old if name not in new],
        "parameters changed": list(_changed_keys(previous.params, run.params)),
        "another model": [
            f"{family} version {model['version']}"
            for family, model in now["models"].items()
            if model != then["models"].get(family)
        ],
        "the code changed": [run.code_version] * (run.code_version != previous.code_version),
    }
    for what, names in changes.items():
        if names:
            more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
            yield f"{what}: {', '.join(names[:_MOST_NAMES])}{more}"


def _changed_keys(old: Any, new: Any, place: str = "") -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in sorted({*old, *new}):
            yield from _changed_keys(old.get(key), new.get(key), f"{place}.{key}".lstrip("."))
    elif old != new:
        yield place
