"""A bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

_LOG_EVERY_S = 15


@contextmanager
def progress(title: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with each amount of work done."""
    if sys.stderr.isatty():
        columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            job = bar.add_task(title, total=total)
            yield lambda amount: bar.advance(job, amount)
        return
    started = logged = time.monotonic()
    done = 0

    def advance(amount: int) -> None:
        nonlocal done, logged
        done += amount
        if time.monotonic() - logged > _LOG_EVERY_S:
            logged = time.monotonic()
            print(f"{title}: {done} of {total}", file=sys.stderr, flush=True)

    yield advance
    print(f"{title}: done in {time.monotonic() - started:.1f} s", file=sys.stderr, flush=True)
