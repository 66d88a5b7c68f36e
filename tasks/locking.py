"""One writer at a time in a study."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from filelock import FileLock, Timeout

from daywell.core.errors import DaywellError
from daywell.live.database import has_served
from daywell.storage.permissions import close_to_others, private_files
from daywell.study import Study
from daywell.tasks.versioning import inside_dvc_stage


class BusyError(DaywellError):
    """Another command holds the study."""


@contextmanager
def exclusive(study: Study, *, wait_s: float = 0) -> Iterator[None]:
    """The system frees the lock when its holder ends, however it ends."""
    study.state.mkdir(exist_ok=True)
    lock = FileLock(study.state / "lock", timeout=wait_s)
    try:
        lock.acquire()
    except Timeout:
        raise BusyError(f"{study.root}: another run is at work here. Try again when it has ended.") from None
    try:
        with private_files(), _live_data_sealed(study):
            yield
    finally:
        close_to_others(study.root)
        lock.release()


def _live_data_sealed(study: Study) -> AbstractContextManager[object]:
    """What the live service has acknowledged becomes raw files, and it adds none until the run has ended."""
    if not has_served(study):
        return nullcontext()
    from daywell.live.sealing import sealed

    return sealed(study, take_in=not inside_dvc_stage())
