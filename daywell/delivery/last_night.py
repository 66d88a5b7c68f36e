"""Whether the nightly run is keeping up."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import BaseModel

from daywell.delivery.audit.runs import load_run, run_ids
from daywell.study import Study

_GRACE = timedelta(hours=2)


class Night(BaseModel):
    id: str
    started: datetime
    status: str
    through: date | None
    failed_people: list[str]
    overdue: bool

    @property
    def problem(self) -> str:
        if self.status != "finished":
            what = "failed" if self.status == "failed" else "has not finished"
            return f"The last run, {self.id}, {what}. Run daywell run to see why."
        if self.overdue:
            return f"The next run is overdue: the last began on {self.started:%Y-%m-%d at %H:%M}. Check the schedule."
        return ""


def last_night(study: Study, now: datetime | None = None) -> Night | None:
    """The latest run that was to score. It is overdue two hours after the schedule's next time."""
    records = (load_run(study, run_id) for run_id in reversed(run_ids(study)))
    if (record := next((one for one in records if "nightly" in one.flows), None)) is None:
        return None
    started = datetime.strptime(record.id[:15], "%Y%m%dT%H%M%S").replace(tzinfo=UTC)
    started = started.astimezone(ZoneInfo(study.params.timezone))
    try:
        due = next(CronSim(study.params.schedule.cron, started))
    except (CronSimError, StopIteration):
        due = started + timedelta(1)
    return Night(
        started=started,
        overdue=(now or datetime.now(UTC)) > due + _GRACE,
        **record.model_dump(include={"id", "status", "through", "failed_people"}),
    )
