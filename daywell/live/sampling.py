"""A sampling policy as a timetable, for a device that computes no features."""

from collections.abc import Container

from daywell.allocation.policy import Policy
from daywell.live.answers import Sampling


def timetable(
    policy: Policy, activity: str | None, *, origin: float, spare: Container[str], always_on: Container[str]
) -> Sampling | None:
    """The cheapest fixed rule for this activity, on the grid of windows that starts at ``origin``.

    ``None`` where no sensor can rest. ``spare`` sensors are those that the context can do without. The policy knows
    nothing of falls, so whatever watches for them is passed as ``always_on``.
    """
    rule = policy.plans[activity].rules["min_energy_free"] if activity in policy.plans else None
    if rule is None or not rule.feasible:
        return None
    counts = {sensor: round(rule.samples[sensor]) for sensor in policy.sensors}
    cycle_s, slot, on = max(policy.windows_per_decision, sum(counts.values())) * policy.hop_s, 0, {}
    for sensor, count in counts.items():
        seconds = (count - 1) * policy.hop_s + policy.window_length_s if count and sensor not in spare else 0.0
        if sensor not in always_on and seconds < cycle_s:
            on[sensor] = (round(slot * policy.hop_s, 6), round(seconds, 6))
        slot += count
    return Sampling(origin=origin, cycle_s=round(cycle_s, 6), on=on) if on else None
