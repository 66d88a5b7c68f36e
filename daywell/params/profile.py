"""``data/raw/<person>/profile.yaml``. It lies beside the recordings so that none of it reaches Git."""

from typing import Any

from pydantic import Field, field_validator

from daywell.params.measures import LimitedMeasure, LimitParams
from daywell.params.section import Section


class Profile(Section):
    name: str = ""
    contact: str = ""
    limits: dict[LimitedMeasure, LimitParams] = Field({})

    @field_validator("contact", mode="before")
    @classmethod
    def _one_line(cls, given: Any) -> Any:
        """A list, or keys such as a name and a telephone number, are one line."""
        parts = list(given.values()) if isinstance(given, dict) else given
        return ", ".join(parts) if isinstance(parts, list) and all(isinstance(one, str) for one in parts) else given
