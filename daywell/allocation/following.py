"""Follows a sampling policy, as a phone would."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from daywell.allocation.evidence import Evidence
from daywell.allocation.policy import Policy
from daywell.core.errors import UsageError, suggestion


@dataclass(frozen=True)
class Decision:
    state: str
    confidence: float
    """The state's probability under the policy's model, which is surer than it should be."""
    samples: dict[str, int]
    """How many windows were asked of each sensor."""
    windows: int
    """The next decision starts this many hops after this one."""


def follow_policy(
    policy: Policy | Mapping[str, Any],
    sample: Callable[[str, int], Mapping[str, float] | None],
    state: str | None = None,
    *,
    objective: str | None = None,
) -> Decision:
    """Make one decision with the JSON of ``daywell policy``, starting from the state of the last one.

    ``sample(sensor, slot)`` is called for each window that the policy wants, at most once for each slot and in
    order of time. Slot 0 is the decision's first window. It returns that sensor's features by name, as a row
    of ``Study.windows`` does, or ``None`` if the sensor does not answer. With no answer at all, the state stays.
    """
    policy = Policy.model_validate(policy)
    state = policy.first_state if state is None else state
    if state not in policy.plans:
        raise UsageError(f"The policy has no state named {state}. {suggestion(state, policy.plans)}")
    plan, names = policy.plans[state], list(policy.sensors)
    if (rule := plan.rules.get(objective or plan.recommended)) is None:
        raise UsageError(f"The policy has no objective named {objective}. {suggestion(objective, plan.rules)}")

    def draw(sensor: int, slot: int, _: np.ndarray) -> np.ndarray:
        answer, features = sample(names[sensor], slot), policy.sensors[names[sensor]].features
        return np.array([[np.nan if answer is None else answer.get(name, np.nan) for name in features]], float)

    evidence, prior = Evidence(list(policy.sensors.values()), draw, 1, policy.degrees_of_freedom), np.array(plan.prior)
    if rule.stop_margin is None:
        evidence.take_in_turn([round(rule.samples[name]) for name in names])
    else:
        slots = policy.windows_per_decision
        list(evidence.take_most_useful(prior, slots=slots, budget=policy.budget, margin=rule.stop_margin))
    scores, taken = evidence.log_likelihood[0] + np.log(prior), evidence.taken[0]
    best = scores.argmax() if evidence.log_likelihood.any() else policy.states.index(state)
    return Decision(
        policy.states[best],
        float(np.exp(scores[best] - np.logaddexp.reduce(scores))),
        dict(zip(names, taken.tolist(), strict=True)),
        max(policy.windows_per_decision, int(taken.sum())),
    )
