"""The nightly run as a Prefect deployment."""

import os
import sys
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from prefect import flow
from prefect.schedules import Cron
from prefect.settings import PREFECT_API_URL
from prefect.types.entrypoint import EntrypointType

from daywell.core.errors import DaywellError, UsageError, describe
from daywell.core.files import digest
from daywell.flows.attending import attended_run, report_failure
from daywell.study import Study
from daywell.tasks.backup import copy_after_night

_WAIT_FOR_OTHER_RUN_S = 6 * 3600


def _report_crash(flow: object, flow_run: Any, state: Any) -> None:
    print(cause := f"The run's process ended early. {state.message}", file=sys.stderr, flush=True)
    report_failure(Path(flow_run.parameters["study"]), cause)


@flow(name="daywell-night", on_crashed=[_report_crash])
def night(study: str, cluster: str | None = None) -> None:
    """Score through yesterday. It does whatever is undone, so one night makes up for any that were missed."""
    # Prefect gives this process its address as a setting. Without the variable, the run would start a second server.
    os.environ["PREFECT_API_URL"] = PREFECT_API_URL.value() or ""
    try:
        summary = attended_run(
            Path(study), through=_yesterday, cluster=cluster, wait_s=_WAIT_FOR_OTHER_RUN_S, afterwards=copy_after_night
        )
        print(*summary.lines(), sep="\n", flush=True)
        if summary.errors:
            raise DaywellError(" ".join(summary.errors[:5]))
    except Exception as error:
        print(describe(error), file=sys.stderr, flush=True)
        raise


def _yesterday(study: Study) -> date:
    return datetime.now(ZoneInfo(study.params.timezone)).date() - timedelta(days=1)


def cron_of(study: Study) -> Any:
    try:
        return Cron(study.params.schedule.cron, timezone=study.params.timezone)
    except ValueError:
        raise UsageError(
            f"params.yaml: schedule.cron: {study.params.schedule.cron} is no cron line. For 04:00, write '0 4 * * *'."
        ) from None


def serve_nights(study: Study, cluster: str | None) -> None:
    """Returns when it is interrupted. The schedule stays active, so missed nights run at the next start."""
    night.serve(
        name=f"{study.params.tracking.name}-{digest(str(study.root))[:8]}",
        schedule=cron_of(study),
        parameters={"study": str(study.root), "cluster": cluster},
        limit=1,
        pause_on_shutdown=False,
        print_starting_message=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
