"""``live``"""

from pydantic import Field

from daywell.params.section import Section


class LiveParams(Section):
    smoothing_s: float = Field(
        4.0, ge=0, le=20, description="How much later data a live label waits for before it is settled."
    )
    answer_within_s: float = Field(
        60.0, gt=0, description="How long a wearer has to answer a check-in before their contacts are told."
    )
    acknowledge_within_s: float = Field(
        120.0, gt=0, description="How long a contact has to acknowledge before the next one is told."
    )
    silent_after_s: float = Field(
        900.0, gt=0, description="How long an accelerometer may be silent, with no stop, before the expert is told."
    )
    token_hours: float = Field(168.0, gt=0, le=8784, description="How long a login lasts once it is no longer used.")
    public_url: str | None = Field(
        None,
        pattern=r"^https?://[^\s#?]+$",
        description="The address at which contacts reach the service, for the link in their message. Default: "
        "the one that it listens on.",
    )
