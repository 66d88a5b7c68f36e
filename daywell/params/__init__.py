"""What ``params.yaml`` may hold. Each module here describes one part of the file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from daywell.core.catalogue import BUILT_IN, Catalogue
from daywell.params.activity import ActivityParams, FeatureParams
from daywell.params.allocation import AllocationParams
from daywell.params.context import ContextParams, HomeParams
from daywell.params.days import DayParams
from daywell.params.heart import HeartParams
from daywell.params.identity import IdentityParams
from daywell.params.live import LiveParams
from daywell.params.measures import MeasureName, MeasureParams
from daywell.params.notifications import NotificationParams
from daywell.params.operations import ScheduleParams, TrackingParams
from daywell.params.people import PersonParams
from daywell.params.scenarios import DEFAULT, Scenario, check_scenarios
from daywell.params.section import Name, Section, Timezone
from daywell.params.sensors import SensorParams
from daywell.params.wellness import WellnessParams


class Params(Section):
    timezone: Timezone = Field(description="IANA zone of times without an offset, and of the local day.")
    sensors: dict[Name, SensorParams] = Field(description="One entry for each sensor folder, by its name.")
    people: dict[Name, PersonParams] = Field({}, description="Settings for single people, by folder name.")
    date_order: Literal["day_first", "month_first"] | None = Field(
        None, description="How to read dates such as 03/04/2026, where a file does not show it."
    )
    simulated: bool = Field(False, description="Whether the recordings are simulated. Results then say so.")
    scenarios: dict[Name, Scenario] = Field(
        {}, description="What to expect in each context, goals and routines, by name."
    )
    measures: dict[MeasureName, MeasureParams] = Field(
        {}, description="New [measures](catalogue.md), and changes to built-in ones, by name."
    )
    features: FeatureParams = FeatureParams()
    activity: ActivityParams = ActivityParams()
    context: ContextParams = ContextParams()
    home: HomeParams = HomeParams()
    heart: HeartParams = HeartParams()
    identity: IdentityParams = IdentityParams()
    wellness: WellnessParams = WellnessParams()
    days: DayParams = DayParams()
    allocation: AllocationParams = AllocationParams()
    notifications: NotificationParams = NotificationParams()
    live: LiveParams = LiveParams()
    schedule: ScheduleParams = ScheduleParams()
    tracking: TrackingParams = TrackingParams()

    @model_validator(mode="after")
    def _scenarios_exist(self) -> Self:
        check_scenarios(self.scenarios, self.people, self.sensors)
        return self

    @property
    def catalogue(self) -> Catalogue:
        return BUILT_IN.changed({name: given.model_dump(exclude_none=True) for name, given in self.measures.items()})

    def scenario(self, person: str) -> Scenario:
        return self.scenarios.get(self.person(person).scenario or DEFAULT, Scenario())

    def person(self, person: str) -> PersonParams:
        return self.people.get(person, PersonParams())

    def timezone_of(self, person: str) -> str:
        return self.person(person).timezone or self.timezone

    def sensor_of(self, stream: str) -> str:
        """A stream is named as its sensor is, or ``<sensor>.<kind>`` if it is another signal in the same files."""
        return stream if stream in self.sensors else stream.rpartition(".")[0]
