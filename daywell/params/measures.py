"""``measures.<name>``"""

from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from daywell.core.catalogue import BUILT_IN
from daywell.core.measure import Combine, Direction, Scale
from daywell.core.units import unit_named
from daywell.params.section import Name, Section

MeasureName = Annotated[Name, AfterValidator(lambda name: "_".join(name.lower().split()))]
"""Spelt as a column of that name is read."""


class LimitParams(Section):
    """What is left out stays as the catalogue has it."""

    low: float | None = Field(None, description="A reading below this is urgent.")
    high: float | None = Field(None, description="A reading above this is urgent.")
    gain: float | None = Field(None, gt=0, description="A rise of more than this within three days is urgent.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError("low must be below high.")
        return self


def _limited_measure(name: str) -> str:
    """A limit on a misspelt measure would never be reached."""
    if known := BUILT_IN.named(name):
        return known
    if nearest := get_close_matches(name, BUILT_IN.entries, n=1, cutoff=0.85):
        raise ValueError(f"no measure has this name. Did you mean {nearest[0]}?")
    return name


LimitedMeasure = Annotated[MeasureName, AfterValidator(_limited_measure)]


class MeasureParams(Section):
    """What is left out stays as the built-in entry has it."""

    label: Name | None = Field(None, description="What reasons and the report call it.")
    unit: Name | None = Field(None, description="The unit of its values, as it is shown.")
    direction: Direction | None = Field(None, description="The change that counts as evidence. `none` never alerts.")
    other_names: tuple[Name, ...] | None = Field(None, description="What files call it.")
    conversions: dict[Name, tuple[float, float]] | None = Field(
        None, description="For a unit in a header, the factor and offset that give `unit`: `lb: [0.4536, 0]`."
    )
    possible: tuple[float, float] | None = Field(
        None, description="The lowest and highest value that can be true. Others are left out, with a caution."
    )
    no_reading: tuple[float, ...] | None = Field(None, description="Values that a device writes for no reading.")
    combine: Combine | None = Field(None, description="How readings of one stretch of time become one value.")
    vital: bool | None = Field(None, description="Whether its mean while asleep stands for the day, in `epochs`.")
    family: Name | None = Field(None, description="Measures of one family share one vote.")
    weight: float | None = Field(None, gt=0, description="Its weight within its family.")
    scale: Scale | None = Field(None, description="The scale on which ordinary days spread evenly.")
    floor: float | None = Field(None, ge=0, description="The least spread of a baseline, on that scale.")
    decimals: int | None = Field(None, ge=0, le=9, description="Decimals to show.")

    @field_validator("possible")
    @classmethod
    def _in_order(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and ends[0] >= ends[1]:
            raise ValueError("write the lowest value first, as in [30, 70].")
        return ends

    @field_validator("conversions")
    @classmethod
    def _usual_spelling(cls, given: dict[str, Any] | None) -> dict[str, Any] | None:
        return given and {_spelling(unit): conversion for unit, conversion in given.items()}


def _spelling(unit: str) -> str:
    known = unit_named(unit)
    return unit.lower() if known in (None, "other") else str(known)
