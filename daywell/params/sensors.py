"""``sensors.<name>``"""

from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from daywell.core.kinds import SENSOR_KINDS
from daywell.core.units import unit_named
from daywell.params.section import Name, Section, Timezone, one_of

DateOrder = Literal["day_first", "month_first"]


class SensorParams(Section):
    kind: str = Field(description=f"One of {', '.join(SENSOR_KINDS)}.")
    unit: str | None = Field(
        None, description="The unit of the files. A unit in a file's header wins. Default: the kind's stored unit."
    )
    rate_hz: float | None = Field(None, gt=0, description="The rate of files that have no time column.")
    columns: dict[Name, Name] = Field({}, description="Renames columns, from the files' names to ours.")
    timezone: Timezone | None = Field(
        None, description="The zone in which its clock was set. Default: the one that a file states, or the person's."
    )
    utc_is_local: bool = Field(False, description="Whether its times claim to be UTC, but show what a local clock did.")
    date_order: DateOrder | None = Field(None, description="Overrides the study's date_order.")
    placement: str | None = Field(None, description="Where it is worn, such as wrist or waist.")
    cost: float = Field(1.0, gt=0, description="Energy for one window of this sensor, in any common unit.")

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        return one_of(kind, SENSOR_KINDS, "a kind of sensor")

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str | None, info: ValidationInfo) -> str | None:
        kind = info.data.get("kind")
        if unit is None or kind is None:
            return unit
        spelled = unit_named(unit) or unit
        scales = SENSOR_KINDS[kind].scales
        if not scales:
            return spelled if any(spelled in other.scales for other in SENSOR_KINDS.values()) else unit
        return one_of(spelled if spelled in scales else unit, scales, f"a unit of {kind}")
