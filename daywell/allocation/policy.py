"""The sampling policy as a phone receives it. ``docs/sampling.md`` says how to follow one."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Matrix = list[list[float]]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class PolicySensor(_Part):
    cost: float = Field(description="Energy for one window.")
    features: list[str] = Field(description="The columns of the window table that are read.")
    mean: Matrix = Field(description="For each state, of each feature.")
    variance: Matrix = Field(description="For each state, of each feature, without the noise.")
    noise_variance: list[float] = Field(description="Of each feature.")
    phi: float = Field(description="The correlation from one window to the next.")
    first_gain: Matrix = Field(description="For two states, the share of their confusion that a first sample removes.")
    later_gain: Matrix = Field(description="The same for each later sample.")


class Rule(_Part):
    samples: dict[str, float] = Field(description="Windows from each sensor for a decision. Means, for adaptive.")
    stop_margin: float | None = Field(
        None, description="Only for adaptive: stop once the best state leads the next by this much log-likelihood."
    )
    feasible: bool = Field(description="Whether it meets the error limit.")
    log10_error_bound: float
    energy_saving: float = Field(description="As a fraction of the equal share's cost.")
    replay_error: float = Field(description="On held-out windows, which neither fitted nor chose it.")


class Plan(_Part):
    prior: list[float] = Field(description="The chance of each state at the next decision.")
    recommended: str = Field(description="The objective to follow.")
    rules: dict[str, Rule] = Field(description="One for each objective.")


class Policy(_Part):
    format: Literal[1] = 1
    person: str
    labels: Literal["own", "model"] = Field(description="Whose labels it was fitted to and replayed against.")
    simulated: bool = Field(description="Whether the recordings were simulated.")
    window_length_s: float
    hop_s: float = Field(description="From the start of one window to the start of the next.")
    windows_per_decision: int = Field(description="A decision takes this many hops, or more if its rule samples more.")
    budget: float = Field(description="The cost of the equal share, which adaptive never exceeds.")
    degrees_of_freedom: float = Field(description="Of the Student's t that weighs each feature.")
    states: list[str]
    first_state: str = Field(description="The state to assume before the first decision.")
    sensors: dict[str, PolicySensor] = Field(description="In the order in which a fixed rule samples them.")
    plans: dict[str, Plan] = Field(description="What to do in each state.")
