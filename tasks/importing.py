"""The big tools make many lasting objects as they load, which the garbage collector would walk again and again."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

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
