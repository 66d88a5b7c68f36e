"""Removes derived data that belongs to nobody, or that no step writes any more."""

from collections.abc import Sequence
from pathlib import Path

from daywell.core.files import remove
from daywell.steps.declaring import Step
from daywell.storage.data_set import DataSet
from daywell.storage.tables import TABLES
from daywell.study import Study

_SOMEBODY = "somebody"


def person_folders(study: Study) -> list[Path]:
    """Every folder that holds one subfolder of derived data for each person."""
    return [
        study.clean,
        study.features,
        study.interims,
        study.models / "people",
        study.state / "hashes",
        *(study.results / name for name in TABLES),
    ]


def remove_undeclared(study: Study, steps: Sequence[Step]) -> None:
    """Also makes the folders that DVC expects."""
    people = set(study.people())
    for folder in person_folders(study):
        folder.mkdir(parents=True, exist_ok=True)
        for path in folder.iterdir():
            if path.is_dir() and path.name not in people:
                remove(path)
    data_sets = [data for step in steps for data in step.outputs if isinstance(data, DataSet)]
    places = [data.folder(study.root, _SOMEBODY) for data in data_sets]
    for top in (study.features, study.interims, *(study.results / name for name in TABLES)):
        written = {place.relative_to(top / _SOMEBODY) for place in places if place.is_relative_to(top / _SOMEBODY)}
        above = {parent for folder in written for parent in folder.parents}
        for folder in list(top.iterdir()):
            if folder.name in people:
                _prune(folder, Path(), written, above)


def _prune(path: Path, place: Path, written: set[Path], above: set[Path]) -> None:
    """``place`` is the path from the person's folder, as are those in ``written`` and ``above``."""
    if place not in above:
        if place not in written:
            remove(path)
    elif path.is_dir():
        for below in path.iterdir():
            _prune(below, place / below.name, written, above)
