"""Everything that a command does around its flows: the lock, the data version, the server and the record."""

from collections.abc import Sequence
from datetime import date
from importlib import import_module
from typing import Any

from daywell.core.errors import UNOPENED, DaywellError, UsageError, is_disk_full
from daywell.core.files import read_json, write_json
from daywell.delivery.audit.runs import RunRecord, code_version, new_run_id
from daywell.delivery.watching import unmark_report
from daywell.steps.shards import Failure
from daywell.storage.raw import walk
from daywell.storage.versions import scan
from daywell.study import Study
from daywell.tasks.idle import idle_summary, inputs_stamp, note_finished
from daywell.tasks.importing import load_modules, quick_imports
from daywell.tasks.locking import exclusive
from daywell.tasks.orchestration import prefect_api, prefect_history
from daywell.tasks.repairing import note_checked, repair_all, repair_changed
from daywell.tasks.run import Run
from daywell.tasks.summary import Summary, summarise
from daywell.tasks.tracking import record_own_store
from daywell.tasks.versioning import commit_metrics, git_commit, version_data

FLOWS = ("prepare", "train", "nightly")


def launch(
    study: Study,
    flows: Sequence[str] = FLOWS,
    *,
    through: date | None = None,
    cluster: str | None = None,
    wait_s: float = 0,
) -> Summary:
    with exclusive(study, wait_s=wait_s):
        if not any(walk(study.raw)):
            raise UsageError(
                f"{study.raw} holds no recordings. Put files in data/raw/<person>/<sensor>/, or fetch them with "
                "daywell import or dvc pull."
            )
        inputs, whole = inputs_stamp(study, through), flows == FLOWS
        if whole and (summary := idle_summary(study, inputs)):
            return summary
        run = _execute_and_repair(study, flows, through, cluster)
        summary = summarise(run, scored="nightly" in flows)
        if whole and not summary.errors:
            commit_metrics(study.root)
            if not any(UNOPENED in line for line in summary.set_aside):
                note_finished(study, inputs, summary)
        return summary


def _execute_and_repair(study: Study, flows: Sequence[str], through: date | None, cluster: str | None) -> Run:
    """Where a damaged file turns out to lie behind a failure, it is removed and the run is made once more."""
    with quick_imports():
        from daywell.storage.partitions import noting_damage  # It loads pandas.

    def attempt(names: Sequence[str]) -> Run:
        run = Run(study, through=through)
        run.cluster = cluster
        execute(run, names)
        return run

    from_the_start = FLOWS[: FLOWS.index(flows[-1]) + 1]
    try:
        with noting_damage() as damaged:
            run = attempt(flows)
    except (OSError, ValueError) as error:
        if is_disk_full(error) or not repair_all(study):
            raise
        return attempt(from_the_start)
    repaired = repair_all(study) if damaged else bool(run.failures) and repair_all(study, list(run.failures))
    return attempt(from_the_start) if repaired else run


def _note_unreachable(run: Run) -> None:
    """Whoever's folder cannot be read keeps their results, and is not scored."""
    found = scan(run.study.root)
    run.problems += [problem for problem in found.problems if problem not in run.problems]
    for folder, cause in found.out_of_reach.items():
        run.failures[folder.partition("/")[0]] = Failure(f"{cause} Their results are kept as they were.")


def execute(run: Run, names: Sequence[str]) -> None:
    """Run flows, and keep their record. The caller holds the study's lock."""
    from daywell.tasks.progress import progress

    study = run.study
    prepared, prepared_by = study.clean / "version.json", study.clean / "code.json"
    if "prepare" not in names and not prepared.exists():
        raise UsageError(f"{study.root} has not been prepared yet. Run daywell prepare first, or daywell run.")
    # After an upgrade, the later flows need what only the present prepare writes.
    if "prepare" not in names and (read_json(prepared_by) != code_version() or not read_json(prepared)):
        names = ["prepare", *names]
    # A cluster's workers report to Prefect themselves, so they need a server.
    with (prefect_api if run.cluster else prefect_history)(study) as connect:
        with progress("Version the data and load the tools"), quick_imports():
            if not run.cluster:
                _load_for_steps(run)
            if repair_changed(study):
                names = FLOWS[: FLOWS.index(names[-1]) + 1]
            record_own_store(study)
            if not run.data_version:
                run.data_version = version_data(study.root) if "prepare" in names else read_json(prepared)
            _note_unreachable(run)
            # The flows import the big tools, which takes seconds: any server starts meanwhile.
            flows = {name: _load_flow(name, run.cluster) for name in names}
            connect()
        run.id = new_run_id(study)
        record = RunRecord(
            id=run.id,
            flows=list(names),
            data_version=run.data_version,
            git_commit=git_commit(study.root),
            code_version=code_version(),
            params=study.params.model_dump(mode="json"),
        )
        record.save(study)
        try:
            for name, flow in flows.items():
                run.states = {}
                state = flow(run, return_state=True)
                record.prefect_runs[name] = str(state.state_details.flow_run_id)
                state.result(_sync=True)  # In a notebook it would otherwise give a coroutine, and raise nothing.
                write_json(prepared, run.data_version)
                write_json(prepared_by, code_version())
            if "nightly" in names:
                unmark_report(study.root)
            record.status = "failed" if run.errors() else "finished"
        except Exception:
            record.status = "failed"
            raise
        finally:
            record.through = run.through if "nightly" in record.prefect_runs else None
            record.failed_people = sorted(run.failures)
            record.save(study)
    note_checked(study)


def _load_for_steps(run: Run) -> None:
    """Where the steps will run: here, or in a worker while this process loads the big tools.

    As skops loads, it searches all modules that are loaded, which takes a second once those tools are among them.
    """
    from daywell.tasks.pool import POOL, needs_no_pool

    modules = ["skops.io"] if any(run.study.models.glob("people/*/*/champion")) else []
    if needs_no_pool(run.people()):
        load_modules(modules)
    else:
        POOL.start(modules)


def _load_flow(name: str, cluster: str | None) -> Any:
    flow = getattr(import_module(f"daywell.flows.{name}"), name)
    if cluster is None:
        return flow
    from distributed import Client
    from prefect_dask import DaskTaskRunner

    try:
        with Client(cluster, timeout=20, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        raise DaywellError(
            f"No Dask worker answers at {cluster} ({error}). Check the address and the cluster."
        ) from None
    return flow.with_options(task_runner=DaskTaskRunner(address=cluster))
