"""``identity``"""

from typing import Literal

from pydantic import Field

from daywell.params.section import Section


class IdentityParams(Section):
    false_accept_rate: float = Field(
        0.05, gt=0, le=0.2, description="How often a recording of someone who was never enrolled may be accepted."
    )
    voice: Literal["perceptron", "adapted", "grigoryan"] = Field(
        "perceptron", description="The voice verifier: perceptron, adapted (a background mixture) or grigoryan."
    )
    footsteps: Literal["frames", "banded", "grigoryan"] = Field(
        "frames",
        description="The footsteps verifier: frames (a step's loudest frames, by cosine), or the thesis's naive Bayes "
        "on a step's spectrum, either banded (log power in bands) or grigoryan (every magnitude).",
    )
    fuse_within_s: float | None = Field(
        10, ge=0, le=600, description="Voice and footsteps at most this far apart are judged together. null: never."
    )
