"""``activity.fuzzy``: the knowledge behind the model that needs no labels (Winkley and Jiang, sections 4 and 6)."""

from itertools import chain
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from daywell.params.section import Name, Section, one_of

_MEMBERSHIPS = {
    "motion": {"nil": 0.005, "slight": 0.04, "minimal": 0.2, "high": 1.0},
    "orientation": {"upright": 3.0, "leaning": 28.0, "flat": 80.0},
    "steps": {"nil": 0.0, "few": 8.0, "many": 70.0, "most": 190.0},
    "pulse": {"low": 45.0, "normal": 70.0, "high": 160.0},
    "contact": {"cold": 10.0, "normal": 33.0, "hot": 50.0},
    "ambient": {"cold": -10.0, "normal": 22.0, "hot": 50.0},
}
_AT_REST = {"ambient": "normal", "contact": "normal", "pulse": "normal"}
_RULES = {
    "lying": [{"pulse": "low"}, {"orientation": "flat", "motion": "nil"}],
    "sitting": [
        _AT_REST | {"motion": "nil or slight", "orientation": "leaning", "steps": "nil"},
        {"orientation": "flat", "motion": "slight"},
    ],
    "standing": [
        _AT_REST | {"ambient": "not hot", "motion": "nil or slight", "orientation": "upright", "steps": "few"}
    ],
    "walking": [
        {"ambient": "not hot", "contact": "not cold", "pulse": "not low", "motion": "minimal", "steps": "many"}
    ],
    "running": [{"ambient": "not hot", "contact": "not cold", "pulse": "high", "motion": "high", "steps": "most"}],
}

Chance = Annotated[float, Field(ge=0)]
Rules = Annotated[list[dict[Name, Name]], BeforeValidator(lambda given: [given] if isinstance(given, dict) else given)]


def parse_condition(condition: str) -> tuple[bool, list[str]]:
    """Whether it is negated, and its terms: ``not hot``, ``nil or slight``."""
    return condition.startswith("not "), [term.strip() for term in condition.removeprefix("not ").split(" or ")]


class FuzzyParams(Section):
    memberships: dict[Name, dict[Name, float]] = Field(
        _MEMBERSHIPS, description="For each channel, the value that typifies each term. Merged with the defaults."
    )
    rules: dict[Name, Rules] = Field(
        _RULES, min_length=1, description="For each activity, rules of which one must hold. They replace the defaults."
    )
    transitions: dict[Name, dict[Name, Chance]] = Field(
        {}, description="Relative chances from each activity to each. Default: the paper's for its five states."
    )
    priors: dict[Name, Chance] = Field({}, description="Relative chances of the first activity. Default: likewise.")
    handover_windows: int = Field(
        2000, ge=30, description="With no labels, `cda` takes over from the rules once a person has this many windows."
    )

    @model_validator(mode="before")
    @classmethod
    def _keep_other_channels(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("memberships"), dict):
            return given | {"memberships": _MEMBERSHIPS | given["memberships"]}
        return given

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for channel, terms in self.memberships.items():
            if len(set(terms.values())) < max(len(terms), 2):
                raise ValueError(f"memberships.{channel} needs two or more terms, each with a value of its own.")
        for rule in (rule for rules in self.rules.values() for rule in rules):
            for channel, condition in rule.items():
                terms = self.memberships[one_of(channel, self.memberships, "a channel with memberships")]
                for term in parse_condition(condition)[1]:
                    one_of(term, terms, f"a term of {channel}")
        for activity in chain(self.transitions, self.priors, *self.transitions.values()):
            one_of(activity, self.rules, "an activity with a rule")
        if any(not any(chances.values()) for chances in (self.priors, *self.transitions.values()) if chances):
            raise ValueError("the chances in priors, and in each row of transitions, must not all be 0.")
        return self
