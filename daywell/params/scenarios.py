"""``scenarios.<name>``"""

import re
from collections.abc import Collection, Mapping
from datetime import time
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from daywell.params.activity import FEATURE_SETS, SYSTEMS, ActivityParams, System
from daywell.params.people import PersonParams
from daywell.params.section import Name, Section, one_of

DEFAULT = "default"
"""The name of the scenario of everyone who is assigned none."""

_CLASSIFIERS = {"logistic", *(system.classifier for system in SYSTEMS.values())}

Activity = Annotated[Name, AfterValidator(lambda name: " ".join(name.lower().split()))]
"""Spelt as labels are read."""


class ContextPlan(Section):
    activities: list[Activity] = Field([], description="What the person may be doing here. Default: anything.")
    features: str | None = Field(None, description="The feature set of a model for this context alone.")
    model: str | None = Field(None, description="That model: a named one, or just a classifier.")
    sensors: list[Name] = Field([], description="The sensors that such a model reads. Default: all.")
    goals: dict[Activity, Annotated[float, Field(gt=0, le=1440)]] = Field(
        {}, description="Minutes a day to spend here in each activity, such as `walking: 20`."
    )
    private: bool = Field(False, description="Whether nothing is inferred or reported for the time spent here.")

    @field_validator("features")
    @classmethod
    def _known_features(cls, name: str | None) -> str | None:
        return name and one_of(name, FEATURE_SETS, "a set of features")

    @field_validator("model")
    @classmethod
    def _known_model(cls, name: str | None) -> str | None:
        return name and one_of(name, {*SYSTEMS, *_CLASSIFIERS}, "an activity model or a classifier")

    @model_validator(mode="after")
    def _goals_can_be_met(self) -> Self:
        if self.private and self.goals:
            raise ValueError("nothing is measured in a private context. Remove its goals, or private.")
        for activity in self.goals if self.activities else ():
            one_of(activity, self.activities, "among this context's activities, so it cannot be a goal")
        return self

    @property
    def has_own_model(self) -> bool:
        return bool(self.features or self.model or self.sensors) and not self.private

    def applied_to(self, params: ActivityParams) -> ActivityParams:
        """The study's activity parameters, with this context's choices in their place."""
        chosen: dict[str, str | None] = {}
        if self.model in SYSTEMS:
            chosen = {"model": self.model, **dict.fromkeys(System._fields)}
        elif self.model:
            chosen = {"classifier": self.model}
        return params.model_copy(update=chosen | ({"features": self.features} if self.features else {}))


class RoutineStep(Section):
    activity: Activity | None = Field(None, description="The activity that shows it. Default: the step's name.")
    sensor: Name | None = Field(None, description="The home sensor that shows it, in place of an activity.")
    room: Name | None = Field(None, description="That sensor's room. Alone: being in this room shows it.")
    minutes: float = Field(0, ge=0, le=1440, description="With less time than this, it was cut short.")

    @model_validator(mode="after")
    def _one_sign(self) -> Self:
        if self.activity and (self.sensor or self.room):
            raise ValueError("give an activity, or else a sensor or a room. Remove one of them.")
        return self


class Routine(Section):
    window: str = Field(description="Local times between which it is due, such as `06:00-10:00`.")
    steps: dict[Name, RoutineStep] = Field(min_length=1, description="What to do, by name, in any order.")

    @field_validator("window")
    @classmethod
    def _two_times(cls, window: str) -> str:
        _hours(window)
        return window

    @property
    def hours(self) -> tuple[time, time]:
        return _hours(self.window)


class Scenario(Section):
    contexts: dict[Name, ContextPlan] = Field({}, description="By the name of a context or of a room.")
    routines: dict[Name, Routine] = Field({}, description="By name. With none, the usual morning is learnt.")

    def plan(self, context: str) -> ContextPlan:
        """Names match in any case, so that a capital letter cannot undo privacy."""
        plans = (plan for name, plan in self.contexts.items() if name.casefold().split() == context.casefold().split())
        return next(plans, _NO_PLAN)


_NO_PLAN = ContextPlan()


def check_scenarios(
    scenarios: Mapping[str, Scenario], people: Mapping[str, PersonParams], sensors: Collection[str]
) -> None:
    """Raise a ``ValueError`` that names the place of a scenario or sensor that does not exist."""

    def check(place: str, name: str, choices: Collection[str], what: str) -> None:
        try:
            one_of(name, choices, what)
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None

    for person, settings in people.items():
        if assigned := settings.scenario:
            check(f"people.{person}.scenario", assigned, scenarios, "a scenario")
    for name, scenario in scenarios.items():
        for context, plan in scenario.contexts.items():
            for sensor in plan.sensors:
                check(f"scenarios.{name}.contexts.{context}.sensors", sensor, sensors, "a sensor")


def _hours(window: str) -> tuple[time, time]:
    clock = r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)"
    if not (found := re.fullmatch(rf"\s*{clock}\s*[-–]\s*{clock}\s*", window)):
        raise ValueError(f"{window} is no time window. Write it as 06:00-10:00.")
    opens, closes = (time(int(found[n]) % 24, int(found[n + 1])) for n in (1, 3))
    return opens, closes
