"""When a run looks for damaged files, and what it says of them."""

import sys
from collections.abc import Sequence
from pathlib import Path

from daywell.core.files import replacing
from daywell.study import Study


def repair_changed(study: Study) -> bool:
    """Check what has been written since the last run ended: by a run that was killed, or by something else."""
    from daywell.steps.repairs import damaged_history, remove_damaged

    since_ns = _marker(study).stat().st_mtime_ns if _marker(study).exists() else 0
    _say(removed := remove_damaged(study, since_ns=since_ns))
    for path in damaged_history(study, since_ns=since_ns):
        cure = "The audit trail goes on without it. Copy it back from a backup, if you have one."
        print(f"{path} is damaged. {cure}", file=sys.stderr)
    return bool(removed)


def repair_all(study: Study, people: Sequence[str] = ("",)) -> bool:
    """After a failure: a disk can damage a file and leave its date. Returns whether there was any."""
    from daywell.steps.repairs import remove_damaged

    _say(removed := remove_damaged(study, people=people))
    return bool(removed)


def note_checked(study: Study) -> None:
    """Its date is the file system's own, which on a share may differ from this machine's clock."""
    with replacing(_marker(study)) as draft:
        draft.touch()


def _marker(study: Study) -> Path:
    return study.state / "checked"


def _say(removed: Sequence[Path]) -> None:
    for path in removed:
        print(f"{path} was damaged, and is built again.", file=sys.stderr)
