"""A step: a plain function, and the declaration of all that it reads and writes."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from importlib import import_module
from operator import attrgetter
from typing import Any

from daywell.params import Params
from daywell.params.scenarios import ContextPlan, Scenario
from daywell.steps.job import Job, Source
from daywell.steps.reads import Read
from daywell.steps.recordings import Files, Signals
from daywell.steps.stored import as_source
from daywell.steps.writes import Output, as_output
from daywell.storage.data_set import DataSet, Stored
from daywell.storage.data_sets import PRIVATE
from daywell.study import Study

Param = str | Callable[[Params, str], Any]
"""A dotted name in ``params.yaml``, or a function of the parameters and the person. Its last word is the argument.

A function must give the same for all who have the same settings under ``people``.
"""

FROM_THE_RUNNER = frozenset({"day", "part", "plan", "person", "timezone", "through", "memo"})
"""What any step may take: the partition's day, name and plan, the person and their zone, the run's last day, a
``Memo``."""


class Each:
    """A partition for each part that any of these sources has, if every one of ``also`` has it too.

    With ``if_any``, there are none for someone who has none of those sources.
    """

    def __init__(
        self, *sources: Source | Stored, also: Sequence[Source | Stored] = (), if_any: Sequence[Source | Stored] = ()
    ) -> None:
        self.sources, self.also, self.if_any = (list(map(as_source, given)) for given in (sources, also, if_any))

    def names(self, job: Job) -> list[str]:
        if not self._has_any(job):
            return []
        names = {name for source in self.sources for name in job.reader(source).names()}
        return sorted(names.intersection(*(job.reader(source).names() for source in self.also if names)))

    def _has_any(self, job: Job) -> bool:
        return not self.if_any or any(job.reader(source).names() for source in self.if_any)


class Once(Each):
    """One partition of this name: for someone who has any of the sources, or for everyone if there are none."""

    def __init__(self, name: str, *sources: Source | Stored) -> None:
        super().__init__(if_any=sources)
        self.name = name

    def names(self, job: Job) -> list[str]:
        return [self.name] * self._has_any(job)


Planner = Callable[..., Iterable[str] | Mapping[str, Any]]
"""Gives the partitions' names, or a plan for each. It takes any of the step's parameters, and its reads in full."""


@dataclass(frozen=True, eq=False)
class Step:
    body: Callable[..., Any]
    version: int
    parts: Each | Planner
    reads: Mapping[str, Read | Mapping[str, Read]]
    writes: tuple[Output, ...]
    params: Mapping[str, Param]
    given: tuple[str, ...]
    plugins: bool
    sees_private_time: bool
    whole_study: bool
    trains: bool

    def __post_init__(self) -> None:
        declared = {*self.reads, *self.params, *self.given}
        taken = {*self.arguments, *self.planner_arguments}
        if unknown := taken - declared - FROM_THE_RUNNER:
            raise TypeError(f"{self.name} takes {', '.join(sorted(unknown))}, which it does not declare")
        if unused := declared - taken:
            raise TypeError(f"{self.name} declares {', '.join(sorted(unused))}, which it does not take")

    @property
    def name(self) -> str:
        return self.body.__name__

    @property
    def __name__(self) -> str:
        return self.name

    @cached_property
    def arguments(self) -> list[str]:
        return list(inspect.signature(self.body).parameters)

    @cached_property
    def planner_arguments(self) -> list[str]:
        return [] if isinstance(self.parts, Each) else list(inspect.signature(self.parts).parameters)

    @property
    def all_reads(self) -> list[Read]:
        return [read for one in self.reads.values() for read in (one.values() if isinstance(one, Mapping) else [one])]

    @cached_property
    def outputs(self) -> list[Stored]:
        return [output.data for output in self.writes]

    @cached_property
    def inputs(self) -> list[Stored]:
        """All that other steps must have made first."""
        sources = [read.source for read in self.all_reads]
        sources += [*self.parts.sources, *self.parts.also, *self.parts.if_any] if isinstance(self.parts, Each) else []
        found = [data for source in sources for data in source.data]
        recorded = any(isinstance(source, Signals | Files) for source in sources)
        if not self.sees_private_time and (recorded or any(isinstance(one, DataSet) and one.private for one in found)):
            found.append(PRIVATE)
        return [data for data in dict.fromkeys(found) if data not in self.outputs]

    def param(self, name: str, params: Params, person: str) -> Any:
        how = self.params[name]
        return attrgetter(how)(params) if isinstance(how, str) else how(params, person)

    def __call__(self, study: Study, person: str = "", through: date = date.max, **given: Any) -> int:
        """Bring the person's partitions up to date. Returns how many were built."""
        from daywell.steps.runner import run_step

        return run_step(self, study, person, through, given)

    def __reduce__(self) -> tuple[Any, ...]:
        """Workers import a step, as they would a function."""
        return _imported, (self.body.__module__, self.name)


def _imported(module: str, name: str) -> Step:
    return getattr(import_module(module), name)


def step(
    *,
    version: int,
    parts: Each | Planner,
    reads: Mapping[str, Read | Mapping[str, Read]],
    writes: Sequence[Output | Stored],
    params: Sequence[Param] = (),
    given: Sequence[str] = (),
    plugins: bool = False,
    sees_private_time: bool = False,
    whole_study: bool = False,
    trains: bool = False,
) -> Callable[[Callable[..., Any]], Step]:
    """Declare a function as a step. It is called once for each partition that is not current.

    ``version`` is raised when the same inputs should give another result. ``parts`` names the partitions. ``reads``
    and ``params`` become the function's arguments, and its key. It returns one result for each of ``writes``.
    ``given`` are arguments from the run that are no part of the key. With ``plugins``, the user's own estimators can
    be imported, and editing them changes the key. Only steps that help to find private time see it.
    """
    named = {how.rpartition(".")[2] if isinstance(how, str) else how.__name__: how for how in params}
    outputs, flags = tuple(map(as_output, writes)), (plugins, sees_private_time, whole_study, trains)
    return lambda body: Step(body, version, parts, reads, outputs, named, tuple(given), *flags)


def training(**declaration: Any) -> Callable[[Callable[..., Any]], Step]:
    """A step that gives ``Trained`` models. Its key also holds the versions of scikit-learn and skops.

    It runs before private time is known, so it must itself leave out what labels and rooms mark as private.
    """
    return step(trains=True, sees_private_time=True, **declaration)


def scenario(params: Params, person: str) -> Scenario:
    return params.scenario(person)


def privacy(params: Params, person: str) -> Scenario:
    """The person's scenario, with only what says that a context is private."""
    plans = params.scenario(person).contexts
    return Scenario(contexts={name: ContextPlan(private=True) for name, plan in plans.items() if plan.private})
