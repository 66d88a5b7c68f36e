"""The one place that makes keys, skips what is current, and stores what a step gives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

from daywell.core.files import digest
from daywell.params import Params
from daywell.steps.declaring import Each, Step
from daywell.steps.job import Job, Memo, is_day
from daywell.steps.reads import Part, Read
from daywell.steps.writes import Output, library_versions
from daywell.storage.plugins import admit_plugins, plugin_key
from daywell.study import Study


def run_step(step: Step, study: Study, person: str, through: date, given: Mapping[str, Any]) -> int:
    """Returns how many partitions were built."""
    work, built = Work(step, study, person, through, given), 0
    for part, key in work.outdated():
        for output, result in work.results(part):
            output.write(work.job, part.name, key, result)
        work.job.wrote(part.name, step.outputs)
        built += 1
    for output in step.writes:
        output.keep_only(work.job, work.keys)
    return built


def applies(step: Step, study: Study, person: str, through: date, given: Mapping[str, Any]) -> bool:
    """Whether the step has anything to make, or to remove."""
    work = Work(step, study, person, through, given)
    return bool(work.parts) or any(output.holds_anything(work.job) for output in step.writes)


@dataclass
class _Shared:
    """What a step's work has in common for people with the same settings. Hashing it takes milliseconds."""

    made_from: Params | None = None
    """While they are held here, no other parameters can have their id."""
    params: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)


@lru_cache(maxsize=256)
def _shared_by(_step: Step, _params_id: int, _own_settings: str) -> _Shared:
    return _Shared()


class Work:
    """One step's partitions for one person, with their keys and their arguments."""

    def __init__(self, step: Step, study: Study, person: str, through: date, given: Mapping[str, Any]) -> None:
        self._step, self._memo = step, Memo()
        self.job = Job(study, person, through, not step.sees_private_time, given)
        self.keys: dict[str, str] = {}
        """Those that ``outdated`` has made so far."""

    @cached_property
    def parts(self) -> list[Part]:
        step, job = self._step, self.job
        if isinstance(step.parts, Each):
            found: Any = step.parts.names(job)
        else:
            inputs = {name: self._for_planner(name) for name in step.planner_arguments}
            found = step.parts(**inputs)
        plans = found if isinstance(found, Mapping) else dict.fromkeys(found)
        job.parts = job.within(sorted(plans))
        return [Part(name, plans[name]) for name in job.parts]

    def outdated(self) -> Iterator[tuple[Part, str]]:
        """In order. A key is made only when its turn comes, since a day may read the one written before it."""
        for part in self.parts:
            reads = {name: _each(read, "key", self.job, part) for name, read in self._keyed_reads.items()}
            key = self.keys[part.name] = digest(self._settings, part, reads)
            if not all(output.is_current(self.job, part.name, key) for output in self._step.writes):
                yield part, key

    def results(self, part: Part) -> list[tuple[Output, Any]]:
        """Call the step, and check all that it gives."""
        step, study = self._step, self.job.study
        if step.plugins:
            admit_plugins(study.root, study.params.activity)
        results = step.body(**self.arguments(part))
        pairs = zip(step.writes, results if len(step.writes) > 1 else [results], strict=True)
        return [(output, output.checked(self.job, result)) for output, result in pairs]

    def arguments(self, part: Part) -> dict[str, Any]:
        step = self._step
        day = date.fromisoformat(part.name) if is_day(part.name) else None
        ready = {**self.job.given, **self._values, "day": day, "part": part.name, "plan": part.plan, "memo": self._memo}
        return {
            name: _each(step.reads[name], "value", self.job, part) if name in step.reads else ready[name]
            for name in step.arguments
        }

    @cached_property
    def _values(self) -> dict[str, Any]:
        job = self.job
        return {"person": job.person, "timezone": job.timezone, "through": job.through, **self._shared.params}

    @cached_property
    def _shared(self) -> _Shared:
        step, params, person = self._step, self.job.study.params, self.job.person
        shared = _shared_by(step, id(params), params.person(person).model_dump_json())
        if shared.made_from is not params:
            shared.params = {name: step.param(name, params, person) for name in step.params}
            shared.settings, shared.made_from = {}, params
        return shared

    @cached_property
    def _settings(self) -> str:
        """What all the partitions' keys share. What only ``parts`` reads counts through the plans alone."""
        step, study = self._step, self.job.study
        taken = {name: value for name, value in self._values.items() if name in step.arguments}
        code = step.plugins and plugin_key(study.root, study.params.activity), step.trains and library_versions()
        known, case = self._shared.settings, digest(taken.get("person"), taken.get("through"), code)
        if case not in known:
            known[case] = digest(step.name, step.version, self.job.timezone, taken, *code)
        return known[case]

    @cached_property
    def _keyed_reads(self) -> dict[str, Read | Mapping[str, Read]]:
        """What a step wrote before, such as the champion to beat, is no reason to run it again."""
        return {
            name: read
            for name, read in self._step.reads.items()
            if name in self._step.arguments
            and (isinstance(read, Mapping) or read.earlier or not set(read.source.data) <= set(self._step.outputs))
        }

    def _for_planner(self, name: str) -> Any:
        reads = self._step.reads
        return _each(reads[name], "everything", self.job) if name in reads else {**self.job.given, **self._values}[name]


def _each(read: Read | Mapping[str, Read], method: str, *arguments: Any) -> Any:
    if isinstance(read, Mapping):
        return {name: getattr(one, method)(*arguments) for name, one in read.items()}
    return getattr(read, method)(*arguments)
