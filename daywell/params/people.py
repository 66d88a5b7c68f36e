"""``people.<id>``"""

import re
from datetime import date
from typing import Any

from pydantic import Field, field_validator

from daywell.params.section import Name, Section, Timezone


class PersonParams(Section):
    timezone: Timezone | None = Field(None, description="Overrides the study's zone.")
    until: date | None = Field(None, description="The last day to score, once the person has left.")
    group: Name | None = Field(None, description="The person's group, for daywell compare-balance.")
    scenario: Name | None = Field(None, description="The scenario to follow. Default: the one named default, if any.")

    @field_validator("until", mode="before")
    @classmethod
    def _year_first(cls, given: Any) -> Any:
        if isinstance(given, str) and (found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})", given.strip())):
            month, day = sorted(map(int, found.groups()[:2]))
            example = f"{found[3]}-{month:02}-{day:02}" if day > 12 else "2026-03-14"
            raise ValueError(f"write the date as year, month and day, as in {example}, not as {given}.")
        return given
