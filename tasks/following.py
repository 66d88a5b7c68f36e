"""Tells that the champions on disk still follow the study's own registry, without loading MLflow."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from daywell.core.files import digest, read_json, write_json
from daywell.delivery.audit.runs import code_version
from daywell.study import Study
from daywell.tasks.idle import stamps
from daywell.tasks.tracking import OWN_STORE, database, recorded_store, users_server

_SQLITE_HEADER_BYTES = 100
"""It counts the changes, which a share's coarse clock may not show."""


def follows_registry(study: Study) -> bool:
    """Of a team's server that cannot be known."""
    if users_server():
        return False
    return _has_no_models(study) or read_json(_memo(study)) == [_registry_stamp(study), _copies_stamp(study)]


@contextmanager
def following(study: Study) -> Iterator[None]:
    """The registry is stamped first, so that an alias which somebody moves meanwhile is seen the next time."""
    before = _registry_stamp(study)
    yield
    if not users_server():
        write_json(_memo(study), [before, _copies_stamp(study)])


def _has_no_models(study: Study) -> bool:
    """Its database is made with its first model."""
    unused = recorded_store(study.root) == OWN_STORE and not database(study).exists()
    return unused and not any(study.models.glob("people/*/*"))


def _memo(study: Study) -> Path:
    return study.state / "followed.json"


def _registry_stamp(study: Study) -> str:
    header = b""
    with suppress(OSError), database(study).open("rb") as file:
        header = file.read(_SQLITE_HEADER_BYTES)
    files = [stamps(path) for path in (database(study), database(study).with_suffix(".db-wal"))]
    return digest(header.hex(), files, recorded_store(study.root), study.params.tracking.name, code_version())


def _copies_stamp(study: Study) -> str:
    return digest(study.people(), stamps(study.models / "people"))
