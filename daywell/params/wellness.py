"""``wellness``"""

from pydantic import Field

from daywell.params.section import Section


class WellnessParams(Section):
    alert_rate: float = Field(0.02, gt=0, lt=0.5, description="How often an ordinary day may alert.")
    learning_days: int = Field(10, ge=3, le=14, description="Days with data before the first score.")
