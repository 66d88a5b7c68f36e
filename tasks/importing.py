"""The big tools make many lasting objects as they load, which the garbage collector would walk again and again."""

import atexit
import gc
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

_MANY_MODULES = 100

atexit.register(gc.freeze)  # Python would look for cycles among them all, only to end.


@contextmanager
def quick_imports() -> Iterator[None]:
    """What is made meanwhile is also left out of later collections."""
    before, collecting = len(sys.modules), gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) - before > _MANY_MODULES:
            gc.freeze()
        if collecting:
            gc.enable()


def load_modules(names: Sequence[str]) -> float:
    """Gives the CPU seconds that the process has taken so far."""
    with quick_imports():
        for name in names:
            import_module(name)
    return time.process_time()
