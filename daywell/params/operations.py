"""``schedule`` and ``tracking``"""

from pydantic import Field

from daywell.params.section import Section


class ScheduleParams(Section):
    cron: str = Field("0 4 * * *", description="When daywell schedule runs the night, in the study's time zone.")
    backup: str | None = Field(None, description="A folder that each scheduled night ends with a daywell backup to.")
    push: bool = Field(False, description="Whether each scheduled night ends with a dvc push to the default remote.")


class TrackingParams(Section):
    name: str = Field(
        "daywell",
        pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$",
        description="The MLflow experiment, and the start of each model's name. Studies that share a "
        "server need different names.",
    )
