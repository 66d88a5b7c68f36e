"""Tells that a run has nothing to do, from file stamps alone and with none of the big tools loaded."""

import hashlib
import os
from contextlib import suppress
from datetime import date
from pathlib import Path
from stat import S_ISDIR

from daywell.core.files import digest, read_json, write_json
from daywell.delivery.audit.runs import code_version
from daywell.storage.plugins import plugin_key
from daywell.study import Study
from daywell.tasks.summary import Summary
from daywell.tasks.tracking import users_server


def inputs_stamp(study: Study, through: date | None) -> str:
    settings = {name: value for name, value in os.environ.items() if name.startswith("DAYWELL_NOTIFY")}
    code = code_version(), plugin_key(study.root, study.params.activity)
    return digest(str(study.root), study.params, through, code, settings, stamps(study.raw))


def note_finished(study: Study, inputs: str, summary: Summary) -> None:
    """Note that a whole run has ended with nothing left over. ``inputs`` is their stamp from before it."""
    write_json(_memo(study), {"inputs": inputs, "outputs": _outputs_stamp(study), "summary": summary})


def idle_summary(study: Study, inputs: str) -> Summary | None:
    """The last run's summary, if nothing that it read or wrote has changed since.

    Somebody may have moved an alias on a team's MLflow server, so such a study is never idle.
    """
    memo = read_json(_memo(study), {})
    if users_server() or memo.get("inputs") != inputs or memo["outputs"] != _outputs_stamp(study):
        return None
    return Summary.model_validate(memo["summary"] | {"parts_built": 0, "models_registered": 0})


def forget_finished(study: Study) -> None:
    _memo(study).unlink(missing_ok=True)


def _memo(study: Study) -> Path:
    return study.state / "finished.json"


def _outputs_stamp(study: Study) -> str:
    derived = (study.clean, study.features, study.interims, study.results, study.reports, study.models / "people")
    files = (
        study.models / "mlflow.db",
        study.root / "data" / "raw.dvc",
        *(study.root / name for name in ("dvc.yaml", "study.json")),
    )
    return digest(
        [stamps(path) for path in (*derived, *files, study.history, study.expectations, study.root / "metrics")]
    )


def stamps(top: Path) -> str:
    content, paths = hashlib.sha256(), [str(top)]
    while paths:
        path = paths.pop()
        with suppress(OSError):
            status = os.stat(path)  # noqa: PTH116  pathlib would double the time.
            content.update(os.fsencode(f"{path} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"))
            if S_ISDIR(status.st_mode):
                paths += sorted(entry.path for entry in os.scandir(path))
    return content.hexdigest()
