"""What ``params.yaml`` may hold. Each module here describes one part of the file."""

from pydantic import Field

from daywell.params.activity import ActivityParams, FeatureParams
from daywell.params.allocation import AllocationParams
from daywell.params.live import LiveParams
from daywell.params.operations import ScheduleParams, TrackingParams
from daywell.params.people import PersonParams
from daywell.params.section import Name, Section, Timezone
from daywell.params.sensors import SensorParams
from daywell.params.wellness import WellnessParams


class Params(Section):
    timezone: Timezone = Field(description="IANA zone of times without an offset, and of the local day.")
    sensors: dict[Name, SensorParams] = Field(description="One entry for each sensor folder, by its name.")
    people: dict[Name, PersonParams] = Field({}, description="Settings for single people, by folder name.")
    simulated: bool = Field(False, description="Whether the recordings are simulated. Results then say so.")
    features: FeatureParams = FeatureParams()
    activity: ActivityParams = ActivityParams()
    wellness: WellnessParams = WellnessParams()
    allocation: AllocationParams = AllocationParams()
    live: LiveParams = LiveParams()
    schedule: ScheduleParams = ScheduleParams()
    tracking: TrackingParams = TrackingParams()

    def person(self, person: str) -> PersonParams:
        return self.people.get(person, PersonParams())
