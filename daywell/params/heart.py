"""``heart``"""

from typing import Literal

from pydantic import Field

from daywell.params.section import Section


class HeartParams(Section):
    pulse: Literal["tracking", "blind_period"] = Field(
        "tracking", description="How the rate is read from PPG. blind_period is Winkley and Jiang's peak detector."
    )
