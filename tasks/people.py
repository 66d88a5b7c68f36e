"""Runs a step of the library as a Prefect task, with the people sharded over all cores."""

import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed
from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from daywell.steps.shards import Failure, Step, run_shard
from daywell.tasks.progress import progress
from daywell.tasks.run import Run

uncached_task = partial(task, cache_policy=NO_CACHE, persist_result=False)
"""Prefect's cache cannot see into files, so work is keyed on our own hashes instead."""

# Workers that import scikit-learn after their first job look to joblib as if they leaked, and are replaced.
warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")

_SHARDS_PER_WORKER = 8

Result = TypeVar("Result")


def each_person(run: Run, step: Step, *arguments: Any) -> dict[str, Any]:
    """``step(study, person, *arguments)`` for everyone. Whoever it fails for is left out of the rest of the run."""

    def work() -> dict[str, Any]:
        people, results = run.people(), {}
        workers = min(int(os.environ.get("DAYWELL_WORKERS") or cpu_count()), len(people) or 1)
        count = min(len(people), workers * _SHARDS_PER_WORKER)
        jobs = (delayed(run_shard)(step, run.study, people[first::count], arguments) for first in range(count))
        with progress(_title(step), len(people)) as advance:
            for outcomes in Parallel(workers, return_as="generator_unordered", batch_size=1)(jobs):
                results.update(outcomes)
                advance(len(outcomes))
        for person, outcome in list(results.items()):
            if isinstance(outcome, Failure):
                run.failures[person] = results.pop(person)
                get_run_logger().error("%s: %s\n%s", person, outcome.message, outcome.traceback)
        run.built[step.__name__] += sum(result for result in results.values() if isinstance(result, int))
        return dict(sorted(results.items()))

    return uncached_task(work, name=step.__name__)()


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
