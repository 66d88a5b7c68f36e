"""What the service says about a batch."""

from pydantic import BaseModel, Field

from daywell.live.check_ins import CheckIn


class Window(BaseModel):
    start: float
    end: float
    activity: str
    confidence: float
    settled: bool = Field(description="Until it is, later answers repeat this window and may change its label.")


class Sampling(BaseModel):
    """When each sensor should be on. Cycles follow one another from ``origin``."""

    origin: float
    cycle_s: float
    on: dict[str, tuple[float, float]] = Field(
        description="For each sensor, from when in a cycle and for how many seconds. One not named stays on."
    )


class Now(BaseModel):
    time: float | None = Field(None, description="Of the newest sample.")
    activity: str | None = Field(None, description="Of the newest window. Null with no model, and in private.")
    confidence: float | None = None
    context: str | None = None
    context_confidence: float | None = None
    private: bool = Field(False, description="Whether they are in a private context, where nothing is inferred.")
    model_version: str | None = None


class Answer(Now):
    windows: list[Window] = Field([], description="Those that no earlier answer gave as settled.")
    sampling: Sampling | None = Field(None, description="Null: keep every sensor on.")
    check_in: CheckIn | None = Field(None, description="The one that is pending.")
