"""The flows' own list of steps, through the real runner and the real gate, without a Prefect server."""

from daywell import pipeline
from daywell.core.files import remove
from daywell.steps.graph import ancestors
from daywell.steps.housekeeping import remove_undeclared
from daywell.tasks.performing import applies_to_anyone, perform
from daywell.tasks.run import Run


def run(study, *targets, steps=pipeline.STEPS, skip=(), through=None, data_version="v1", mlflow=False, failed=()):
    """These steps and all that they depend on, or else everything but the report. Returns what each step built."""
    wanted = set(targets).union(*(ancestors(target, steps) for target in targets)) or set(steps) - set(pipeline.REPORT)
    wanted = wanted - set(skip) | {pipeline.recorded_span}  # It gives the last day.
    state = Run(study, data_version, through)
    state.failures = dict.fromkeys(failed)
    remove_undeclared(study, steps)
    for step in steps:
        if step in pipeline.EVALUATE and wanted & set(pipeline.TRAIN):
            _register(state) if mlflow else promote_candidates(study)
        if step in wanted and applies_to_anyone(state, step):
            for person, failure in perform(state, step).items():
                raise AssertionError(f"{step.name} failed for {person}: {failure.message}\n{failure.traceback}")
    return state.built


def prepare(study):
    run(study, *pipeline.PREPARE)
    return study


def validate(study):
    """Reading and the gate alone: feature windows would take most of the time."""
    run(study, pipeline.validate_files)
    return study


def promote_candidates(study):
    """Leave the models on disk as MLflow's registry would, which takes a second for each."""
    for folder in list(study.models.glob("people/*/*")):
        store = study.model_store(folder.parent.name, folder.name)
        if (folder / "withdrawn").exists():
            remove(folder)
        elif candidate := store.candidate:
            candidate.registered_as(
                {"version": str(int(store.latest.registration["version"]) + 1 if store.latest else 1)}
            )
            role = "champion" if candidate.card.promote or store.champion is None else "challenger"
            for earlier in {role, "challenger"}:
                remove(folder / earlier)
            candidate.folder.rename(folder / role)


def _register(state):
    from daywell.tasks.registry import register

    register.fn(state)
    assert not state.problems
