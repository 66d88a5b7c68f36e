"""``wellness``"""

from typing import Literal

from pydantic import Field

from daywell.params.measures import LimitedMeasure, LimitParams
from daywell.params.section import Name, Section

MOST_LEARNING_DAYS = 14


class DriftParams(Section):
    context: Name = Field("sleep", description="The activity or context whose minutes Grigoryan's monitor compares.")
    classifier: Literal["svm", "tree", "naive_bayes"] = Field("svm", description="svm, tree or naive_bayes.")
    adaptive_days: int = Field(3, ge=1, description="Days that the adaptive model learns from (the thesis's k).")
    history_days: int = Field(45, ge=3, description="Earlier days that the daily model is tested on (its K).")
    min_minutes: int = Field(330, ge=10, description="A day with less of the context than this gets no drift.")


class WellnessParams(Section):
    alert_rate: float = Field(0.03, gt=0, lt=0.4, description="How often an ordinary day may alert.")
    learning_days: int = Field(10, ge=5, le=MOST_LEARNING_DAYS, description="Days with data before the first score.")
    min_wear_hours: float = Field(
        10, ge=0, le=18, description="Wear between 06:00 and midnight that a day needs for its daytime measures."
    )
    limits: dict[LimitedMeasure, LimitParams] = Field(
        {}, description="The study's own [limits](wellness.md#limits), by measure."
    )
    drift: DriftParams = DriftParams()
