"""Carries out one step for a run, on all cores. Prefect only watches: the tests call this without it."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any

from daywell import pipeline
from daywell.ingest.steps.calendar import last_recorded_day
from daywell.ingest.steps.validation import validate_files
from daywell.steps.declaring import Step
from daywell.steps.runner import applies, run_step
from daywell.steps.shards import Failure, Named, PersonWork, run_shard
from daywell.tasks.progress import progress
from daywell.tasks.run import Run
from daywell.tasks.workers import on_cluster, on_this_machine


def applies_to_anyone(run: Run, step: Step) -> bool:
    """Where that cannot be told for someone, the step is run, and so fails for them alone."""
    check, arguments = partial(applies, step), (_through(run, step), _given(run, step))
    people = [""] if step.whole_study else run.people()
    return any(run_shard(check, run.study, [person], arguments)[person] for person in people)


def perform(run: Run, step: Step) -> dict[str, Failure]:
    """Whoever it fails for drops out of the run. Returns them."""
    through, given = _through(run, step), _given(run, step)
    if step.whole_study:
        with progress(title(step.name)):
            run.built[step.name] += run_step(step, run.study, "", through, given)
        return {}
    if step is validate_files:
        from daywell.tasks.gate import judge_files

        given["refusals"] = judge_files(run)
    built, failures = for_people(run, step.name, partial(run_step, step), run.people(), through, given)
    run.built[step.name] += sum(built.values())
    return failures


def for_people(
    run: Run, name: str, work: PersonWork, people: list[str], *arguments: Any
) -> tuple[dict[str, Any], dict[str, Failure]]:
    """``work(study, person, *arguments)`` for each: the results, and the failures."""
    outcomes: dict[str, Any] = {}
    spread: Callable[..., Any] = on_cluster if run.cluster else on_this_machine
    with progress(title(name), len(people)) as advance:
        for shard in spread(Named(name, work), run.study, people, arguments):
            outcomes.update(shard)
            advance(len(shard))
    failures = {person: outcomes.pop(person) for person in sorted(outcomes) if isinstance(outcomes[person], Failure)}
    run.failures = failures | run.failures
    return dict(sorted(outcomes.items())), failures


def title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _through(run: Run, step: Step) -> date:
    """Models learn from all that there is, whichever day is scored."""
    if step in pipeline.PREPARE or step in pipeline.FLOWS["train"]:
        return date.max
    run.through = run.through or last_recorded_day(run.study)
    return run.through


def _given(run: Run, step: Step) -> dict[str, Any]:
    given: Mapping[str, Any] = {"data_version": run.data_version, "started_ns": run.started_ns}
    return {**given, "people": run.people()} if step.whole_study else dict(given)
