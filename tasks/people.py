"""Steps, and other work on a study, as Prefect tasks."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeVar

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from daywell.pipeline import STEPS
from daywell.steps.declaring import Step
from daywell.steps.graph import upstream
from daywell.steps.shards import Failure, PersonWork
from daywell.tasks.journalling import note_task
from daywell.tasks.performing import applies_to_anyone, for_people, perform, title
from daywell.tasks.progress import progress
from daywell.tasks.run import Run

Result = TypeVar("Result")


def uncached_task(work: Callable[..., Any], name: str | None = None) -> Any:
    """Prefect's cache cannot see into files, so work is keyed on our own hashes instead."""

    @wraps(work)
    def noted(*arguments: Any) -> Any:
        note_task()
        return work(*arguments)

    return task(name=name, cache_policy=NO_CACHE, persist_result=False)(noted)


def run_steps(run: Run, steps: Sequence[Step]) -> None:
    """A task for each step that applies to anyone. It waits for those that write what it reads."""

    def work(step: Step) -> None:
        _log(perform(run, step))

    for step in steps:
        if applies_to_anyone(run, step):
            before = [run.states[other.name] for other in upstream(step, STEPS) if other.name in run.states]
            state = uncached_task(lambda step=step: work(step), name=step.name)(wait_for=before, return_state=True)
            state.result(_sync=True)
            run.states[step.name] = state


def each_person(run: Run, work: PersonWork, *arguments: Any, people: list[str]) -> dict[str, Any]:
    """``work(study, person, *arguments)``, for what has no key. Whoever it fails for drops out of the run."""

    def logged() -> dict[str, Any]:
        results, failures = for_people(run, work.__name__, work, people, *arguments)
        _log(failures)
        return results

    return uncached_task(logged, name=work.__name__)()


def whole_study(run: Run, work: Callable[..., Result], *arguments: Any) -> Result:
    """``work(study, *arguments)``, once."""

    def shown() -> Result:
        with progress(title(work.__name__)):
            return work(run.study, *arguments)

    return uncached_task(shown, name=work.__name__)()


def _log(failures: Mapping[str, Failure]) -> None:
    for person, failure in failures.items():
        get_run_logger().error("%s: %s\n%s", person, failure.message, failure.traceback)
