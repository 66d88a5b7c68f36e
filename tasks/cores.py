"""How many processes share a run's work."""

import os
from collections.abc import Sized

from joblib import cpu_count


def worker_count() -> int:
    return int(os.environ.get("DAYWELL_WORKERS") or cpu_count())


def needs_no_pool(people: Sized) -> bool:
    return worker_count() == 1 or len(people) < 2
