"""``history/runs/<id>.json``: one record for each run."""

import hashlib
import time
from collections.abc import Sequence
from datetime import UTC, date, datetime
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from daywell.core.errors import UsageError
from daywell.core.files import write_text
from daywell.study import Study

_PACKAGES = ("daywell", "daywell.tasks", "daywell.flows")


class RunRecord(BaseModel):
    id: str
    """The start in UTC, so that ids sort by time."""
    flows: list[str]
    status: Literal["unfinished", "finished", "failed"] = "unfinished"
    data_version: str
    git_commit: str
    code_version: str
    params: dict[str, Any]
    """Every parameter, those left at their default too."""
    through: date | None = None
    prefect_runs: dict[str, str] = {}
    failed_people: list[str] = []

    def save(self, study: Study) -> None:
        write_text(_path(study.root, self.id), self.model_dump_json(indent=1))


def _path(root: Path, run_id: str) -> Path:
    return root / "history" / "runs" / f"{run_id}.json"


def _bare(run_id: str) -> RunRecord:
    return RunRecord(id=run_id, flows=[], data_version="", git_commit="", code_version="", params={})


def record_failure(root: Path, flows: Sequence[str]) -> None:
    """Of a run that failed before it had a record, perhaps because its parameters cannot be read."""
    record = _bare(_next_id(run_ids_in(root))).model_copy(update={"flows": list(flows), "status": "failed"})
    write_text(_path(root, record.id), record.model_dump_json(indent=1))


def run_id_at(epoch_s: float) -> str:
    return f"{datetime.fromtimestamp(epoch_s, UTC):%Y%m%dT%H%M%S%f}"[:-3]


def new_run_id(study: Study) -> str:
    return _next_id(run_ids(study))


def _next_id(earlier: list[str]) -> str:
    """Later than every earlier id, even if the clock has been set back."""
    now = run_id_at(time.time())
    return now if not earlier or now > earlier[-1] else f"{earlier[-1]}x"


def run_ids(study: Study) -> list[str]:
    return run_ids_in(study.root)


def run_ids_in(root: Path) -> list[str]:
    return sorted(path.stem for path in (root / "history" / "runs").glob("*.json"))


def load_run(study: Study, run_id: str) -> RunRecord:
    """A record that is damaged or missing reads as an unfinished run of which nothing is known."""
    try:
        return RunRecord.model_validate_json(_path(study.root, run_id).read_bytes())
    except (FileNotFoundError, ValueError):
        return _bare(run_id)


def find_run(study: Study, name: str) -> RunRecord:
    """The latest run that scored and is known by this name: its id, its Prefect run, or ``last``."""
    scoring = []
    for run_id in reversed(run_ids(study)):
        record = load_run(study, run_id)
        if record.through is not None:
            scoring.append(run_id)
            if name in ("last", "latest", run_id, *record.prefect_runs.values()):
                return record
    choices = f"The latest are {', '.join(scoring[:3])}." if scoring else "There is none yet."
    raise UsageError(f"No run that made scores is named {name}. {choices}")


@cache
def code_version() -> str:
    """The release, and a hash of the installed source, which also tells apart two checkouts of one release."""
    content = hashlib.sha256()
    for spec in filter(None, map(find_spec, _PACKAGES)):
        folder = Path(spec.origin or "").parent
        for path in sorted(folder.rglob("*")):
            is_source = path.suffix in (".py", ".html", ".css", ".js", ".json", ".yaml")
            # In a wheel the outer layers lie inside the library's folder, and in a checkout beside it.
            if is_source and path.relative_to(folder).parts[0] not in ("cli", "service", "flows", "tasks"):
                content.update(path.read_bytes())
    return f"{version('daywell')}+{content.hexdigest()[:12]}"


def last_day_scored(study: Study) -> date | None:
    records = (load_run(study, run_id) for run_id in reversed(run_ids(study)))
    return next((record.through for record in records if record.through), None)
