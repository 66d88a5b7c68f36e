"""Everything that a command does around its flows: the lock, the data version and the Prefect server."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from importlib import import_module

from filelock import FileLock, Timeout

from daywell.errors import DaywellError, UsageError
from daywell.storage.raw import walk
from daywell.study import Study
from daywell.tasks.orchestration import prefect_api
from daywell.tasks.progress import progress
from daywell.tasks.run import Run
from daywell.tasks.versioning import version_data

FLOWS = ("prepare", "train", "nightly")


@contextmanager
def exclusive(study: Study) -> Iterator[None]:
    """One writer at a time. The system frees the lock when its holder ends, however it ends."""
    study.state.mkdir(exist_ok=True)
    lock = FileLock(study.state / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise DaywellError(f"{study.root}: another run is at work here. Try again when it has ended.") from None
    try:
        yield
    finally:
        lock.release()


def launch(study: Study, flows: Sequence[str] = FLOWS, *, through: date | None = None) -> Run:
    if not any(walk(study.raw)):
        raise UsageError(
            f"{study.raw} holds no recordings. Put files in data/raw/<person>/<sensor>/, or fetch them with "
            "daywell import or dvc pull."
        )
    if "prepare" not in flows and not (study.results / "validation").is_dir():
        raise UsageError(f"{study.root} has not been prepared yet. Run daywell prepare first, or daywell run.")
    with exclusive(study), prefect_api(study) as connect:
        with progress("Version the data and start Prefect"):
            run = Run(study, version_data(study.root), through)
            chosen = [getattr(import_module(f"daywell.flows.{name}"), name) for name in flows]
            connect()
        for flow in chosen:
            flow(run)
    return run
