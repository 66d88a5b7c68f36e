"""What follows from the declarations of a list of steps: whether their order holds, and who waits for whom."""

from collections.abc import Sequence

from daywell.steps.declaring import Step
from daywell.storage.data_set import Stored
from daywell.storage.data_sets import DECLARED, RAW


def check_order(steps: Sequence[Step]) -> None:
    """Each data set is declared and has one writer, which comes before all that read it."""
    writers: dict[Stored, int] = {}
    for place, step in enumerate(steps):
        for data in step.outputs:
            if DECLARED.get(data.name) is not data or data is RAW:
                raise ValueError(f"{step.name} writes {data.name}, which is not declared in storage/data_sets.py")
            if writers.setdefault(data, place) != place:
                raise ValueError(f"{steps[writers[data]].name} and {step.name} both write {data.name}")
    for place, step in enumerate(steps):
        for data in step.inputs:
            if writers.get(data, -1) > place:
                raise ValueError(f"{step.name} reads {data.name}, so it must come after {steps[writers[data]].name}")


def upstream(step: Step, steps: Sequence[Step]) -> list[Step]:
    """Those that write what it reads."""
    return [other for other in steps if not set(other.outputs).isdisjoint(step.inputs)]


def ancestors(step: Step, steps: Sequence[Step]) -> set[Step]:
    """All on which it depends, directly or not. ``steps`` are in order."""
    found = set(upstream(step, steps))
    for other in reversed(steps):
        if other in found:
            found.update(upstream(other, steps))
    return found


def nearest_upstream(step: Step, steps: Sequence[Step]) -> list[Step]:
    """Without those that it also depends on through another."""
    direct = upstream(step, steps)
    implied = set().union(*(ancestors(other, steps) for other in direct))
    return [other for other in direct if other not in implied]
