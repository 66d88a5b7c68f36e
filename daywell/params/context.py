"""``context`` and ``home``"""

from typing import Literal, get_args

from pydantic import Field

from daywell.params.section import Name, Section

Method = Literal["knn", "adaboost", "svm", "tree", "neural_network", "extra_trees", "blend", "none"]
Role = Literal[
    "bed", "seat", "exit", "shower", "toilet", "basin", "bathroom", "food", "kitchen", "bedroom", "living", "other"
]


class ContextParams(Section):
    time: Method = Field("knn", description="The committee's member on the time of day.")
    wifi: Method = Field("knn", description="Its member on Wi-Fi scans.")
    sound: Method = Field("adaboost", description="Its member on features of ambient sound.")
    epochs: Method = Field("blend", description="Its member on `epochs` channels.")
    vote: Literal["odds", "xu"] = Field(
        "odds", description="How held-out accuracy weights the members. `xu` is the thesis's plain vote."
    )
    guidance: bool = Field(True, description="Whether the context and the room guide the activity model.")
    max_loss: float = Field(
        0.02, ge=0, le=1, description="The balanced accuracy that a context may give up to switch sensors off."
    )


class HomeParams(Section):
    beds: list[Name] = Field([], description="Sensors in a bed. Default: those with the word bed in their name.")
    exits: list[Name] = Field([], description="Sensors on outer doors. Default: names such as front_door.")
    bathrooms: list[Name] = Field([], description="Rooms with a toilet. Default: names such as bathroom or wc.")
    roles: dict[Name, Role] = Field(
        {}, description=f"What a sensor shows, where its name and room do not say: {', '.join(get_args(Role))}."
    )
