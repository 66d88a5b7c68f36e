"""Personal activity models, daily wellness scores and sampling policies from sensor recordings.

The names in ``__all__`` are the public Python interface. They load on first use, so that the
command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from daywell import _moved

if TYPE_CHECKING:
    from daywell.allocation.following import follow_policy
    from daywell.analysis.functions import daily_measures, label_activities, read, score_days
    from daywell.analysis.reading import DataWarning
    from daywell.client import Client
    from daywell.core.errors import DaywellError
    from daywell.study import Study

__all__ = [
    "Client",
    "DataWarning",
    "DaywellError",
    "Study",
    "daily_measures",
    "follow_policy",
    "label_activities",
    "read",
    "score_days",
]

_HOMES = {
    **dict.fromkeys(("daily_measures", "label_activities", "read", "score_days"), "daywell.analysis.functions"),
    "DataWarning": "daywell.analysis.reading",
    "Client": "daywell.client",
    "DaywellError": "daywell.core.errors",
    "Study": "daywell.study",
    "follow_policy": "daywell.allocation.following",
}

_moved.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'daywell' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
