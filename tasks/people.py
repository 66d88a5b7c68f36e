"""Runs a step of the library as a Prefect task, for each person or for the whole study."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from daywell.steps.shards import Failure, Step
from daywell.tasks.progress import progress
from daywell.tasks.run import Run
from daywell.tasks.workers import on_cluster, on_this_machine

uncached_task = partial(task, cache_policy=NO_CACHE, persist_result=False)
"""Prefect's cache cannot see into files, so work is keyed on our own hashes instead."""

Result = TypeVar("Result")


def each_person(run: Run, step: Step, *arguments: Any, people: list[str] | None = None) -> dict[str, Any]:
    """``step(study, person, *arguments)`` for everyone. Whoever it fails for drops out of the run."""
    chosen, results = run.people() if people is None else people, {}

    def work() -> None:
        with progress(_title(step), len(chosen)) as advance:
            for outcomes in (on_cluster if run.cluster else on_this_machine)(step, run.study, chosen, arguments):
                results.update(outcomes)
                advance(len(outcomes))
        for person, outcome in list(results.items()):
            if isinstance(outcome, Failure):
                run.failures.setdefault(person, results.pop(person))
                get_run_logger().error("%s: %s\n%s", person, outcome.message, outcome.traceback)
        run.built[step.__name__] += sum(result for result in results.values() if isinstance(result, int))

    uncached_task(work, name=step.__name__)()
    return dict(sorted(results.items()))


def whole_study(run: Run, step: Callable[..., Result], *arguments: Any) -> Result:
    """``step(study, *arguments)``, once, for work that looks at everyone together."""

    def work() -> Result:
        with progress(_title(step)):
            result = step(run.study, *arguments)
        if isinstance(result, int):
            run.built[step.__name__] += result
        return result

    return uncached_task(work, name=step.__name__)()


def _title(step: Step) -> str:
    return step.__name__.replace("_", " ").capitalize()
