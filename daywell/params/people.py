"""``people.<id>``"""

from datetime import date

from pydantic import Field

from daywell.params.section import Name, Section, Timezone


class PersonParams(Section):
    timezone: Timezone | None = Field(None, description="Overrides the study's zone.")
    until: date | None = Field(None, description="The last day to score, once the person has left.")
    group: Name | None = Field(None, description="The person's group, for daywell compare-balance.")
    scenario: Name | None = Field(None, description="The scenario to follow. Default: the one named default, if any.")
