"""Where shards of people run: in this process, in a pool on this machine's cores, or on a Dask cluster."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from functools import lru_cache, partial
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from threadpoolctl import ThreadpoolController

from daywell.core.errors import describe
from daywell.steps.shards import Failure, PersonWork, run_shard
from daywell.study import Study
from daywell.tasks.pool import POOL, needs_no_pool, worker_count

_SHARDS_PER_WORKER = 8
_PEOPLE_PER_CLUSTER_SHARD = 25

Outcomes = dict[str, Any]


def _one_thread() -> Any:
    return _thread_pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> ThreadpoolController:
    """They are slow to find, and only an import brings another."""
    return ThreadpoolController()


def on_this_machine(
    step: PersonWork, study: Study, people: list[str], arguments: tuple[Any, ...]
) -> Iterator[Outcomes]:
    """When a worker dies, whoever is left is tried alone, so that only the one who caused it fails."""
    if needs_no_pool(people):
        with _one_thread():
            yield from (run_shard(step, study, [person], arguments) for person in people)
        return

    def in_pool(shards: list[list[str]]) -> Iterator[tuple[int, Future[Outcomes]]]:
        return POOL.run([partial(run_shard, step, study, shard, arguments) for shard in shards])

    shards, left = _shards(people, worker_count() * _SHARDS_PER_WORKER), []
    for place, job in in_pool(shards):
        try:
            yield job.result()
        except BrokenExecutor:
            left += shards[place]
    if left:
        print(f"A worker died in {step.__name__}. Trying {len(left)} people again, one by one.", file=sys.stderr)
    for person in left:
        [(_, job)] = in_pool([[person]])
        try:
            yield job.result()
        except BrokenExecutor:
            cure = "Memory is the usual cause: add some, or set DAYWELL_WORKERS lower, and run again."
            yield {person: Failure(f"a worker died twice in {step.__name__}. {cure}")}


def on_cluster(step: PersonWork, study: Study, people: list[str], arguments: tuple[Any, ...]) -> Iterator[Outcomes]:
    """Through the flow's task runner. Dask gives the shards of a worker that dies to another."""
    shards = _shards(people, max(_SHARDS_PER_WORKER, len(people) // _PEOPLE_PER_CLUSTER_SHARD))
    work = _shard_task.with_options(name=f"{step.__name__} shard")
    jobs = [work.submit(partial(run_shard, step, study, shard, arguments)) for shard in shards]
    for shard, job in zip(shards, jobs, strict=True):
        try:
            yield job.result()
        except Exception as error:
            yield dict.fromkeys(shard, Failure(f"the cluster failed in {step.__name__}: {describe(error)}"))


@task(cache_policy=NO_CACHE, persist_result=False)
def _shard_task(job: Callable[[], Outcomes]) -> Outcomes:
    with _one_thread():
        return job()


def _shards(people: list[str], most: int) -> list[list[str]]:
    count = min(len(people), most)
    return [people[first::count] for first in range(count)]
