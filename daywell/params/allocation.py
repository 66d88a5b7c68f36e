"""``allocation``"""

from pydantic import Field

from daywell.params.section import Section


class AllocationParams(Section):
    samples: int = Field(15, ge=1, le=200, description="Windows to share among the sensors for one decision.")
    error_factor: float = Field(1.0, gt=0, description="The error limit, as a multiple of the equal share's.")
    noise_floor: float = Field(
        0.05, gt=0, description="Measurement noise, as a share of each feature's standard deviation."
    )
