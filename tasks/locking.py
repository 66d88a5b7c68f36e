"""One writer at a time in a study."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from daywell.errors import DaywellError
from daywell.study import Study


@contextmanager
def exclusive(study: Study, *, wait_s: float = 0) -> Iterator[None]:
    """The system frees the lock when its holder ends, however it ends."""
    study.state.mkdir(exist_ok=True)
    lock = FileLock(study.state / "lock", timeout=wait_s)
    try:
        lock.acquire()
    except Timeout:
        raise DaywellError(f"{study.root}: another run is at work here. Try again when it has ended.") from None
    try:
        yield
    finally:
        lock.release()
