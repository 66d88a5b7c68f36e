"""The base of every part of ``params.yaml``, and the value types that they share."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from daywell.core.errors import suggestion


class UnknownKeyError(ValueError):
    def __init__(self, key: str, known: Iterable[str]) -> None:
        super().__init__(f"unknown parameter. {suggestion(key, known)}")
        self.key = key


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        for key in given:
            if key not in cls.model_fields:
                raise UnknownKeyError(str(key), cls.model_fields)
        # A heading with nothing under it is an empty mapping, not a missing one.
        return {
            key: {} if value is None and str(cls.model_fields[key].annotation).startswith("dict") else value
            for key, value in given.items()
        }


def one_of(value: str, choices: Iterable[str], what: str) -> str:
    """For validators: ``value`` if it is among the choices, else an error that names the nearest."""
    if value not in choices:
        raise ValueError(f"{value} is not {what}. {suggestion(value, choices)}")
    return value


def check_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        by_city = {zone.rpartition("/")[2].lower(): zone for zone in sorted(available_timezones())}
        nearest = get_close_matches(name.rpartition("/")[2].lower(), by_city, n=1)
        cure = f"Did you mean {by_city[nearest[0]]}?" if nearest else "Use a name such as Europe/London."
        raise ValueError(f"{name} is not a time zone. {cure}") from None
    return name


Timezone = Annotated[str, AfterValidator(check_timezone)]
Name = Annotated[str, BeforeValidator(str)]
