"""A run as a user or the schedule starts it: however it fails, somebody is told."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from daywell.core.errors import describe
from daywell.delivery.audit.runs import record_failure, run_ids_in
from daywell.delivery.watching import mark_report, notify_failure, send_heartbeat
from daywell.flows.launch import FLOWS, launch
from daywell.study import Study
from daywell.tasks.locking import BusyError
from daywell.tasks.summary import Summary
from daywell.tasks.versioning import leave_experiment

_MOST_CAUSES = 5


def attended_run(
    root: Path,
    flows: Sequence[str] = FLOWS,
    *,
    through: Callable[[Study], date | None],
    cluster: str | None = None,
    wait_s: float = 0,
    afterwards: Callable[[Study], list[str]] = lambda _: [],
) -> Summary:
    """``afterwards`` is further work of the night, which returns what failed."""
    before = run_ids_in(root)
    try:
        leave_experiment(root)
        study = Study.open(root)
        summary = launch(study, flows, through=through(study), cluster=cluster, wait_s=wait_s)
    except Exception as error:
        is_study = (root / "params.yaml").exists() or wait_s > 0
        if is_study and not (isinstance(error, BusyError) and not wait_s):
            report_failure(root, describe(error))
            if before and run_ids_in(root) == before:
                with suppress(OSError):
                    record_failure(root, flows)
        raise
    summary.errors += afterwards(study)
    if summary.errors:
        more = len(summary.errors) - _MOST_CAUSES
        notify_failure(root, " ".join(summary.errors[:_MOST_CAUSES]) + f" And {more} more." * (more > 0))
    elif "nightly" in flows:
        send_heartbeat()
    return summary


def report_failure(root: Path, cause: str) -> None:
    """Of a run that did not reach its report."""
    mark_report(root)
    notify_failure(root, cause)
