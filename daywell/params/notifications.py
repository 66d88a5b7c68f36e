"""``notifications``. The addresses hold secrets, so they come from the environment instead."""

from pydantic import Field

from daywell.params.section import Section


class NotificationParams(Section):
    silent_days: int = Field(2, ge=1, description="Days in a row without data before a device is reported silent.")
    digest: bool = Field(False, description="Whether a run sends one message for everyone, and not one a person.")
    max_age_days: int = Field(
        3, ge=1, description="An alert or event more than this many days before today is history, and is not sent."
    )
