"""``features`` and ``activity``"""

import re
from typing import Any, NamedTuple

from pydantic import Field, ValidationInfo, field_validator

from daywell.core.errors import UsageError, suggestion
from daywell.params.fuzzy import FuzzyParams
from daywell.params.section import Section, one_of


class System(NamedTuple):
    features: str
    selector: str
    classifier: str
    decoder: str


SYSTEMS = {
    "default": System("motion", "none", "kernel_committee", "hmm"),
    "thatte": System("box1", "symmetrical_uncertainty", "ar1_gaussian", "none"),
    "grigoryan": System("armband", "backward", "svm", "none"),
    "grigoryan_tree": System("armband", "backward", "tree", "none"),
    "grigoryan_bayes": System("armband", "forward", "naive_bayes", "none"),
    "ince": System("dyadic", "none", "gaussian_mixture", "counting"),
    "ince_lda": System("dyadic", "none", "lda", "counting"),
    "fuzzy_hmm": System("vitals", "none", "fuzzy_rules", "hmm"),
    "cda": System("vitals", "none", "cda", "hmm"),
    "bayes_net": System("axes", "symmetrical_uncertainty", "bayes_net", "none"),
    "extra_trees": System("motion", "none", "extra_trees", "none"),
}

FEATURE_SETS = {
    "motion": ("invariant", "axes"),
    "invariant": ("invariant",),
    "axes": ("axes",),
    "box1": ("box1",),
    "armband": ("armband",),
    "dyadic": ("dyadic",),
    "vitals": ("posture",),
}
"""For each choice of ``features``, the sets of a motion sensor's columns that it reads."""

_CHOICES = {
    "features": tuple(FEATURE_SETS),
    "selector": ("none", "symmetrical_uncertainty", "forward", "backward"),
    "classifier": (*dict.fromkeys(system.classifier for system in SYSTEMS.values()), "logistic"),
    "decoder": ("none", "hmm", "viterbi", "voting", "counting"),
}
_IMPORT_PATH = re.compile(r"[^\W\d]\w*(\.\w+)*[.:]\w+")


def _part(name: str, what: str) -> Any:
    own = "" if name == "features" else ", or your own as `module.Class`"
    return Field(None, description=f"{what}, in place of the model's: {', '.join(_CHOICES[name])}{own}.")


class FeatureParams(Section):
    window_length_s: float = Field(2.56, ge=0.5, le=600, description="Length of a feature window.")
    overlap: float = Field(0.5, ge=0, le=0.9, description="The share of a window that the next one repeats.")


class ActivityParams(Section):
    model: str = Field("default", description=f"A named combination of the four parts: {', '.join(SYSTEMS)}.")
    features: str | None = _part("features", "The features")
    selector: str | None = _part("selector", "How features are chosen")
    classifier: str | None = _part("classifier", "The classifier of single windows")
    decoder: str | None = _part("decoder", "How labels are smoothed over time")
    options: dict[str, dict[str, Any]] = Field(
        {}, description="Arguments of a selector, classifier or decoder, under its name: `svm: {C: 3}`."
    )
    own_share: float = Field(
        0.2, gt=0, lt=1, description="The least share of the training weight on the person's own windows."
    )
    population_windows: int = Field(
        6000, ge=100, description="The most windows of other people that a model learns from, and of the person."
    )
    built_in_until_minutes: float = Field(
        30,
        ge=0,
        description="Until a model has so many minutes of labels, the built-in one helps it to tell walking, running "
        "and the rest, and adds those that the labels do not show.",
    )
    upright: bool = Field(
        False,
        description="Also read the tilt from how the device sat while the person walked that day. It needs no "
        "labels, but live labels cannot know it and so differ more from the night's.",
    )
    fuzzy: FuzzyParams = FuzzyParams()
    random_state: int = Field(0, ge=0, description="Seed of everything random in training.")

    @field_validator("model")
    @classmethod
    def _known_model(cls, name: str) -> str:
        return one_of(name, SYSTEMS, "an activity model")

    @field_validator(*System._fields)
    @classmethod
    def _known_part(cls, name: str | None, info: ValidationInfo) -> str | None:
        part = str(info.field_name)
        if name is None or (part != "features" and is_plugin(name)):
            return name
        return one_of(name, _CHOICES[part], "a set of features" if part == "features" else f"a {part}")

    @field_validator("options")
    @classmethod
    def _known_owners(cls, options: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        names = {name for part in System._fields[1:] for name in _CHOICES[part]} - {"none"}
        for name in options:
            if not is_plugin(name):
                one_of(name, names, "a selector, classifier or decoder")
        return options

    @property
    def system(self) -> System:
        """The named model's parts, with any that were given in their place. Rules read only ``vitals``."""
        system = SYSTEMS[self.model]._replace(
            **{part: name for part in System._fields if (name := getattr(self, part))}
        )
        return system._replace(features="vitals", selector="none") if system.classifier == "fuzzy_rules" else system

    @property
    def name(self) -> str:
        """Such as ``thatte``, or ``thatte+hmm`` where a part was replaced."""
        return "+".join(
            [self.model, *(new for new, old in zip(self.system, SYSTEMS[self.model], strict=True) if new != old)]
        )

    def renamed(self, name: str) -> "ActivityParams":
        """These parameters for the model of such a name. A part on its own takes its place in the default."""
        words, chosen = name.split("+"), dict.fromkeys(System._fields, None) | {"model": "default"}
        roles = {word: part for part, choices in _CHOICES.items() for word in choices if word != "none"}
        for place, word in enumerate(words):
            if word in SYSTEMS and place == 0:
                chosen["model"] = word
            elif word in roles or is_plugin(word):
                chosen[roles.get(word, "classifier")] = word
            else:
                raise UsageError(f"There is no model or part named {word}. {suggestion(word, {*SYSTEMS, *roles})}")
        return self.model_copy(update=chosen)


def is_plugin(name: str) -> bool:
    return bool(_IMPORT_PATH.fullmatch(name))
