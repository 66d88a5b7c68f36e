"""``sensors.<name>``"""

from pydantic import Field, ValidationInfo, field_validator

from daywell.kinds import SENSOR_KINDS
from daywell.params.section import Name, Section, one_of


class SensorParams(Section):
    kind: str = Field(description=f"One of {', '.join(SENSOR_KINDS)}.")
    unit: str | None = Field(None, description="The unit of the files. Default: the kind's stored unit.")
    rate_hz: float | None = Field(None, gt=0, description="The rate of files that have no time column.")
    columns: dict[Name, Name] = Field({}, description="Renames columns, from the files' names to ours.")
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
        if unit is None or kind is None or not SENSOR_KINDS[kind].scales:
            return unit
        return one_of(unit.replace("²", "2").replace("^", ""), SENSOR_KINDS[kind].scales, f"a unit of {kind}")
