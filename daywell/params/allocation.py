"""``allocation``"""

from typing import Literal

from pydantic import Field

from daywell.params.section import Section


class AllocationParams(Section):
    method: Literal["robust", "thatte"] = Field(
        "robust",
        description="How features and fixed rules are chosen. `thatte` is the paper's: Box 1, and the bound alone.",
    )
    samples: int = Field(15, ge=1, le=200, description="Windows to share among the sensors for one decision.")
    error_factor: float = Field(1.0, gt=0, description="The error limit, as a multiple of the equal share's.")
    error_limit: float | None = Field(
        None, gt=0, lt=1, description="The error limit as a probability. Where given, it replaces error_factor."
    )
    noise_floor: float = Field(
        0.01, gt=0, description="Measurement noise, as a share of each feature's standard deviation."
    )
    battery_capacity: float | None = Field(
        None, gt=0, description="Energy of a full battery, in the unit of the sensors' cost. It gives battery life."
    )
    idle_cost: float = Field(
        0.0, ge=0, description="Energy used from one window to the next with every sensor off, in the same unit."
    )

    def battery_hours(self, cost_per_window: float, hop_s: float) -> float | None:
        """How long a battery lasts when the sensors use this much on average, and a window starts every ``hop_s``."""
        drain = cost_per_window + self.idle_cost
        return self.battery_capacity / drain * hop_s / 3600 if self.battery_capacity and drain else None
