"""``days``"""

from typing import Literal

from pydantic import Field

from daywell.params.measures import MeasureName
from daywell.params.section import Section

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


class DayParams(Section):
    min_wear_hours: float = Field(
        10, ge=0, le=24, description="Wear that a valid day needs, where `wear_minutes` is measured."
    )
    needs: list[MeasureName] = Field([], description="Measures that a valid day must have. Default: any one.")
    weekend: list[Weekday] = Field(["saturday", "sunday"], description="The days that count as the weekend.")
