"""Public data sets, laid out as studies.

Each set is one module of ``daywell.ingest.datasets.public``, named as the set is with ``_`` for ``-``. It has a
``MARKER``, the pattern of a file that only this set holds, and ``lay_out(folder, raw)``, which is given the
folder where the pattern matched and returns the parameters that the study needs.
"""

import pkgutil
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

from daywell.core.errors import UsageError, suggestion
from daywell.core.files import file_md5
from daywell.ingest.datasets import public
from daywell.ingest.datasets.unpacking import unpacked
from daywell.params.file import load_params, make_readable_for_dvc, update_params
from daywell.storage.raw import is_litter, walk

COHORT = "cohort"
"""Not a public set: the user's own table, with a person column."""


def names() -> list[str]:
    return sorted([COHORT, *(module.name.replace("_", "-") for module in pkgutil.iter_modules(public.__path__))])


def check_request(name: str, path: Path) -> None:
    if name not in names():
        raise UsageError(f"There is no data set named {name}. {suggestion(name, names())}")
    if not path.exists():
        raise UsageError(f"{path}: no such file or folder. Give the download of {name}.")


def import_dataset(name: str, path: Path, root: Path, *, sensor: str | None = None) -> list[str]:
    """Add a data set to the study at ``root``, all of it or nothing. Returns its people."""
    check_request(name, path)
    if name == COHORT:
        return _import_cohort(path, root, sensor)
    if sensor is not None:
        raise UsageError(f"{name} names its own sensors. Leave --sensor out.")
    dataset = import_module(f"{public.__name__}.{name.replace('-', '_')}")
    with unpacked(path) as folder, tempfile.TemporaryDirectory(prefix=".import", dir=root) as scratch:
        matches = (match for match in sorted(folder.rglob(dataset.MARKER)) if not is_litter(match.name))
        if (marker := next(matches, None)) is None:
            raise UsageError(f"{path}: it holds no {dataset.MARKER}. Give the download of {name}.")
        try:
            params = dataset.lay_out(marker.parents[dataset.MARKER.count("/")], Path(scratch))
        except (ValueError, KeyError, IndexError, FileNotFoundError) as error:
            cause = " ".join(str(error).split())
            raise UsageError(f"{path}: it is not {name} as published ({cause}). Download it again.") from error
        people = sorted(person.name for person in Path(scratch).iterdir())
        adopt(Path(scratch), root, params)
    return people


def _import_cohort(path: Path, root: Path, sensor: str | None) -> list[str]:
    from daywell.ingest.datasets.cohort import split_cohort

    with tempfile.TemporaryDirectory(prefix=".import", dir=root) as scratch:
        params = split_cohort(path, Path(scratch), load_params(root / "params.yaml"), sensor)
        people = sorted(person.name for person in Path(scratch).iterdir())
        adopt(Path(scratch), root, params)
    return people


def adopt(staged: Path, root: Path, params: dict[str, object]) -> None:
    """Move staged raw files into a study and set its parameters. No file of the user's is replaced."""
    moves = {file: root / "data" / "raw" / file.relative_to(staged) for file in walk(staged)}
    for file, target in moves.items():
        if target.exists() and file_md5(target) != file_md5(file):
            raise UsageError(f"{target} exists and holds something else. Use a new study for this data.")
    update_params(root / "params.yaml", params)
    make_readable_for_dvc(root / "params.yaml")
    for file, target in moves.items():
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(file, target)
