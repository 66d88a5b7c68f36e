"""The big tools make many lasting objects as they load, which the garbage collector would walk again and again."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_MANY_MODULES = 100


@contextmanager
def quick_imports() -> Iterator[None]:
    """What is made meanwhile is also left out of later collections, and of the one at exit."""
    before, collecting = len(sys.modules), gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) - before > _MANY_MODULES:
            gc.freeze()
        if collecting:
            gc.enable()


def prefect_app() -> Any:
    """For uvicorn, in the server's own process."""
    with quick_imports():
        from prefect.server.api.server import create_app

        return create_app()
