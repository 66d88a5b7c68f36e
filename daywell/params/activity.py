"""``features`` and ``activity``"""

from typing import Literal

from pydantic import Field

from daywell.params.section import Section


class FeatureParams(Section):
    window_length_s: float = Field(2.56, ge=0.5, le=600, description="Length of a feature window.")
    overlap: float = Field(0.5, ge=0, le=0.9, description="The share of a window that the next one repeats.")


class ActivityParams(Section):
    features: Literal["axes", "box1"] = Field("axes", description="The feature set that the model reads.")
    selector: Literal["symmetrical_uncertainty", "none"] = Field(
        "symmetrical_uncertainty", description="How features are chosen."
    )
    classifier: Literal["logistic", "extra_trees", "naive_bayes"] = Field(
        "logistic", description="The classifier of single windows."
    )
    decoder: Literal["hmm", "none"] = Field("hmm", description="How labels are smoothed over time.")
    own_share: float = Field(
        0.5, gt=0, lt=1, description="The share of the training weight on the person's own windows."
    )
    population_windows: int = Field(
        6000, ge=100, description="The most windows of other people that a model learns from."
    )
    random_state: int = Field(0, ge=0, description="Seed of everything random in training.")
