"""``tracking``"""

from pydantic import Field

from daywell.params.section import Section


class TrackingParams(Section):
    name: str = Field(
        "daywell",
        pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$",
        description="The MLflow experiment, and the start of each model's name. Studies that share a "
        "server need different names.",
    )
